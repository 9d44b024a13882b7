import assert from 'node:assert/strict';
import type { AbstractPool } from '../../core/pools/abstract-pool.js';
import type { CacheManager } from '../../core/pools/cache-manager.js';
import type { EntryOptions } from '../../core/pools/entry-options.js';
import type { Rig, Topic } from './rig.js';
import { assertMiss, GatedLoader, mustNotLoad } from './steps.js';

interface Race {
  readonly options?: EntryOptions<string>;
  invalidate(manager: CacheManager, rig: Rig): Promise<unknown>;
}

const poolOf = (manager: CacheManager): AbstractPool => manager.getPool().namespace('n');
const invalidateTag = (manager: CacheManager): Promise<boolean> => manager.invalidateTags('t');
const resultTags = (): string[] => ['t'];

const RACES: Readonly<Record<string, Race>> = {
  delete: { invalidate: (manager) => poolOf(manager).delete('a') },
  'a clear of its namespace': { invalidate: (manager) => poolOf(manager).clear() },
  'a clear of its pool': { invalidate: (manager) => manager.getPool().clear() },
  'a clear of everything': { invalidate: (manager) => manager.clear() },
  'its tag': { options: { tags: 't' }, invalidate: invalidateTag },
  'a tag of its result': { options: { resultTags }, invalidate: invalidateTag },
  'a tag of its result that is then used again': {
    options: { resultTags },
    async invalidate(manager) {
      await invalidateTag(manager);
      await poolOf(manager).remember('b', () => 1, { tags: 't' });
    },
  },
  "the eviction of its tag's record": {
    options: { tags: 't' },
    async invalidate(_, rig) {
      const raw = await rig.raw();
      await raw.driver.remove([raw.keys.tag('t')]);
    },
  },
};

export const races: Topic = {
  ...Object.fromEntries(
    Object.entries(RACES).flatMap(([name, race]) => [
      [`a load overtaken by ${name} is not cached`, (rig: Rig) => assertNotCached(rig, race)],
      [`a load overtaken by ${name} is not shared`, (rig: Rig) => assertNotShared(rig, race)],
    ]),
  ),

  async 'a load overtaken by set leaves the newer value'(rig) {
    const [pool, other] = rig.pools(2);
    const slow = new GatedLoader('old');
    await slow.during(pool.remember('a', slow.load), () => other.set('a', 'new'));
    assert.deepEqual([await pool.get('a'), await other.get('a')], ['new', 'new']);
  },

  async "an overtaken load does not take the next load's lease"(rig) {
    const [pool, other] = rig.pools(2);
    const [first, second] = [new GatedLoader('old'), new GatedLoader('new')];
    const overtaken = pool.remember('a', first.load);
    await first.during(overtaken, async () => {
      await other.delete('a');
      await second.during(other.remember('a', second.load), async () => {
        first.finish();
        await overtaken;
        await assertMiss(pool, 'a');
      });
    });
    assert.equal(await pool.get('a'), 'new');
  },

  async 'a batch load loses only the key that was deleted meanwhile'(rig) {
    const [pool, other] = rig.pools(2);
    const slow = new GatedLoader(
      new Map([
        ['a', 'old'],
        ['b', 'old'],
      ]),
    );
    await pool.set('creates the scopes', 1);
    await slow.during(pool.rememberMany(['a', 'b'], slow.load), () => other.delete('a'));
    assert.deepEqual([...(await pool.getMany(['a', 'b'])).keys()], ['b']);
  },

  async 'a load is cached in spite of invalidations that do not concern it'(rig) {
    const [pool, other] = rig.pools(2);
    const slow = new GatedLoader('value');
    await slow.during(pool.remember('a', slow.load, { tags: 't' }), () =>
      Promise.all([other.delete('b'), other.invalidateTags('u'), other.namespace('n').clear()]),
    );
    assert.equal(await other.get('a'), 'value');
  },

  async 'a load with result tags is cached by the second try, however busy other tags are'(rig) {
    const [pool, other] = rig.pools(2);
    const load = (): Promise<string> => other.invalidateTags('unrelated').then(() => 'value');
    await pool.remember('a', load, { resultTags });
    await pool.remember('a', load, { resultTags });
    assert.equal(await other.get('a'), 'value');
  },

  async 'a read after a delete misses, whatever was on its way'(rig) {
    const pool = rig.pool();
    for (let round = 0; round < 20; round++) {
      await pool.set('a', round);
      const earlier = pool.get('a');
      const deleted = pool.delete('a');
      const meanwhile = pool.get('a');
      await deleted;
      await assertMiss(pool, 'a');
      await Promise.all([earlier, meanwhile]);
      await assertMiss(pool, 'a');
    }
  },
};

async function assertNotCached(rig: Rig, race: Race): Promise<void> {
  const [here, there] = [rig.manager(), rig.manager()];
  const pool = poolOf(here);
  for (const invalidator of [here, there]) {
    const slow = new GatedLoader('old');
    const load = pool.remember('a', slow.load, race.options);
    assert.equal(await slow.during(load, () => race.invalidate(invalidator, rig)), 'old');
    await assertMiss(poolOf(there), 'a');
    assert.equal(await pool.remember('a', () => 'new', race.options), 'new');
    assert.equal(await poolOf(there).remember('a', mustNotLoad), 'new');
    await pool.delete('a');
  }
}

/** Callers that arrive after the invalidation, while the old load still runs. */
async function assertNotShared(rig: Rig, race: Race): Promise<void> {
  const [here, there] = [rig.manager(), rig.manager()];
  const slow = new GatedLoader('old');
  let late: Promise<string[]> | undefined;
  await slow.during(poolOf(here).remember('a', slow.load, race.options), async () => {
    await race.invalidate(there, rig);
    const pools = [poolOf(here), poolOf(there)];
    late = Promise.all(pools.map((pool) => pool.remember('a', () => 'new', race.options)));
    // Lets their first reads come back before the old load ends.
    await Promise.all(pools.map((pool) => pool.has('a')));
  });
  assert.deepEqual(await late, ['new', 'new']);
}
