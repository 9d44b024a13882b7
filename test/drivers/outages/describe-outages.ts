import { randomUUID } from 'node:crypto';
import { inspect } from 'node:util';
import { afterEach, expect, it } from '@jest/globals';
import { eventually } from '../../../lib/testing/conformance/steps.js';
import { WorkerProcess } from '../../support/processes/worker-process.js';
import { endsAtOnce, expectEveryCallToFail, STORE_TIMEOUT, untilCaching } from './outage-steps.js';

export interface Outage {
  fail: () => unknown;
  mend: () => unknown;
  /** What the log says. */
  cause: RegExp;
  keepsData: boolean;
  /** True if it does not affect a manager that has the store open. */
  onlyAtBoot?: boolean;
}

/** The ways in which all of `servers()` can fail together. */
export function serverOutages(servers, { durable = false } = {}): Record<string, Outage> {
  const all = (method) => () => Promise.all(servers().map((server) => server[method]()));
  return {
    paused: {
      fail: all('pause'),
      mend: all('resume'),
      cause: /answer|not connected|time/i,
      keepsData: true,
    },
    killed: { fail: all('kill'), mend: all('restart'), cause: /failed/, keepsData: durable },
  };
}

/**
 * What every store must do when it fails, for running managers and those that start meanwhile.
 * `forWorker` gives the store in a form that another process can take.
 */
export function describeOutages(open, store, outages: Record<string, Outage>, forWorker = store) {
  let worker;
  afterEach(() => worker?.kill());

  it.each(Object.keys(outages))(
    'while it is %s, calls go on; afterwards, invalidations hold and caching resumes',
    async (name) => {
      const { fail, mend, cause, keepsData, onlyAtBoot } = outages[name];
      const prefix = randomUUID();
      worker = new WorkerProcess(forWorker(), prefix);
      await worker.ask('remember', 'started', 1);
      const patient = () => open({ store: store(), prefix });
      const start = (onStoreError = 'bypass') => {
        const manager = open({ store: store(), prefix, onStoreError, storeTimeout: STORE_TIMEOUT });
        const errors = [];
        manager.on('error', ({ error }) => errors.push(error.name));
        return { manager, errors, onStoreError, pool: manager.getPool(), id: randomUUID() };
      };
      const running = onlyAtBoot ? [] : [start(), start('throw')];
      const closing = start();
      if (!onlyAtBoot) {
        await Promise.all([...running, closing].map(({ pool }) => untilCaching(pool, 'before')));
      }
      const apps = [...running, start(), start('throw')];
      const writer = patient();
      for (const { id } of apps) await storeOldValues(writer.getPool(), id);
      await writer.close();

      await fail();
      try {
        await Promise.all([
          ...apps.map(async ({ manager, errors, onStoreError, pool, id }) => {
            const earlier = manager.logged.length;
            await expectEveryCallToFail(pool, onStoreError);
            await eventually('no call waits', () =>
              endsAtOnce(() => expectEveryCallToFail(pool, onStoreError)),
            );
            // The breaker is open, so only a replay can get these to the store.
            await invalidateOldValues(pool, id);
            expect(errors).toContain('StoreError');
            // A deadline that was missed before would count as the start of this outage.
            if (earlier === 0) expectOneLinePerServer(manager.logged, cause);
            expect(manager.logged.join()).not.toContain('test-password');
          }),
          closing.pool.delete('lost').then(() => closing.manager.close()),
        ]);
        expect(closing.manager.logged.at(-1)).toMatch(/never confirmed.*lost/);
        expect(await worker.close()).toBe(0);
      } finally {
        await mend();
      }

      // The first reads eagerly and must never see an old value. The rest replay unprompted.
      await eventually('it answers', async () => {
        expect(await oldValuesIn(apps[0].pool, apps[0].id)).toEqual([]);
        return apps[0].pool.set('probe', 1);
      });
      const observer = patient().getPool();
      await untilCaching(observer);
      for (const { id } of apps) {
        await eventually('all is replayed', async () => !(await oldValuesIn(observer, id)).length);
      }
      for (const { pool, id } of apps) await untilCaching(pool, id);
      expect(await observer.has('kept')).toBe(keepsData);
    },
    60_000,
  );
}

export function describeWrongPassword(open, storeWith, message) {
  it('reports a wrong password as that, once, without showing it', async () => {
    const manager = open({ store: storeWith('hunter2') });
    const pool = manager.getPool();
    for (let round = 0; round < 4; round++) await expectEveryCallToFail(pool);
    const error = await pool.increment('n').catch((thrown) => thrown);
    expect([error.message, ...manager.logged]).toEqual(
      Array(2).fill(expect.stringMatching(message)),
    );
    expect(inspect([error, manager.logged], { depth: null })).not.toContain('hunter2');
  });
}

function expectOneLinePerServer(lines, cause) {
  const servers = lines.map((line) => /failed( at \S+)?: /.exec(line)[0]);
  expect(servers).toEqual([...new Set(servers)]);
  expect(lines[0]).toMatch(cause);
}

async function storeOldValues(pool, id) {
  const stored = await Promise.all([
    pool.setMany({ kept: 'old', [`${id}:deleted`]: 'old', [`${id}:set`]: 'old' }),
    pool.set(`${id}:tagged`, 'old', { tags: id }),
    pool.namespace(id).set('cleared', 'old'),
  ]);
  expect(stored).toEqual([true, true, true]);
}

function invalidateOldValues(pool, id) {
  return Promise.allSettled([
    pool.delete(`${id}:deleted`),
    pool.set(`${id}:set`, 'new'),
    pool.invalidateTags(id),
    pool.namespace(id).clear(),
  ]);
}

async function oldValuesIn(pool, id) {
  const found = await Promise.all([
    pool.getMany([`${id}:deleted`, `${id}:set`, `${id}:tagged`]),
    pool.namespace(id).getMany(['cleared']),
  ]);
  return found.flatMap((hits) => [...hits.keys()]);
}
