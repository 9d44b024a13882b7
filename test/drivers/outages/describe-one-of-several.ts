import { randomUUID } from 'node:crypto';
import { expect, it } from '@jest/globals';
import { RawStore } from '../../../lib/testing/conformance/raw-store.js';
import { eventually, times } from '../../../lib/testing/conformance/steps.js';
import { endsAtOnce, STORE_TIMEOUT, untilCaching } from './outage-steps.js';

/** For a store that spreads its keys over `servers()`. */
export function describeOneOfSeveral(open, store, servers) {
  /** A manager with a server that has neither the root's record nor the default pool's. */
  async function withSpareServer() {
    const settings = { store: store(), prefix: randomUUID(), storeTimeout: STORE_TIMEOUT };
    const manager = open(settings);
    await untilCaching(manager.getPool());
    const raw = await RawStore.of(manager);
    const serverOf = (key) =>
      servers().find(({ port }) => raw.driver.serverOf(key).endsWith(`:${port}`));
    const needed = raw.keys.pool(raw.keys.root, 'default').scopes.map(serverOf);
    const spare = servers().find((server) => !needed.includes(server));
    if (!spare) return withSpareServer();
    return { settings, manager, spare, isOnSpare: (key) => serverOf(raw.key(key)) === spare };
  }

  it.each([
    ['pause', 'resume'],
    ['kill', 'restart'],
  ])(
    'after a %s of one server, only its keys fail, also within one tick',
    async (fail, mend) => {
      const { settings, manager, spare, isOnSpare } = await withSpareServer();
      const pool = manager.getPool();
      const keys = times(60, (n) => `k${n}`);
      const lost = keys.find(isOnSpare);
      await eventually('all are stored', () => pool.setMany(keys.map((key) => [key, 'old'])));
      /** A busy machine can make a live server miss a deadline too. */
      const onlyItsKeysFail = (call) =>
        eventually('the other keys work', async () => {
          const results = await Promise.all(keys.map(call));
          return keys.every((key, index) => results[index] === !isOnSpare(key));
        });

      await spare[fail]();
      try {
        const late = open(settings).getPool();
        for (const each of [pool, late]) await onlyItsKeysFail((key) => each.has(key));
        await eventually('no call waits', () => endsAtOnce(() => pool.has(lost)));
        await onlyItsKeysFail((key) => pool.set(key, 'new'));
        await onlyItsKeysFail((key) => pool.has(key));
        await eventually('a batch has the live keys', async () => {
          const hits = await pool.getMany(keys);
          return keys.every((key) => hits.has(key) === !isOnSpare(key));
        });
        expect(manager.logged).toContainEqual(expect.stringContaining(`:${spare.port}`));
      } finally {
        await spare[mend]();
      }
      await untilCaching(pool, lost);
      expect(await pool.getMany(keys.filter(isOnSpare))).not.toContainEqual([
        expect.anything(),
        'old',
      ]);
    },
    60_000,
  );
}
