import assert from 'node:assert/strict';
import type { AbstractPool } from '../../core/pools/abstract-pool.js';
import type { Topic } from './rig.js';
import { GatedLoader, times, together } from './steps.js';

export const atomicity: Topic = {
  async 'of concurrent swaps exactly one wins'(rig) {
    const raws = await Promise.all(times(4, () => rig.raw()));
    const key = raws[0].key('a');
    let expected: string | undefined;
    for (const removes of [false, false, true, false, false, true]) {
      const records = times(16, (n) => (removes ? undefined : raws[0].entry(key, n)));
      const won = await Promise.all(
        records.map((next, n) => raws[n % 4].swap(key, expected, next)),
      );
      assert.equal(won.filter(Boolean).length, 1);
      expected = records[won.indexOf(true)]?.id;
      assert.equal((await raws[0].read(key))?.id, expected);
    }
  },

  async '4 processes with 50 callers each load a cold key once'(rig) {
    const pools = rig.pools(4);
    const slow = new GatedLoader('value');
    const calls = together(pools, 50, (pool) => pool.remember('a', slow.load, { tags: 't' }));
    const found = await slow.during(calls, () => together(pools, 1, (pool) => pool.has('a')));
    assert.deepEqual([slow.calls, found], [1, times(200, () => 'value')]);
  },

  async 'overlapping batches load each key once'(rig) {
    const loaded: number[] = [];
    const load = (missing: number[]): Map<number, number> => {
      loaded.push(...missing);
      return new Map(missing.map((key) => [key, key]));
    };
    await together(rig.pools(3), 2, async (pool, first) => {
      const keys = times(5, (n) => (first + n) % 6);
      assert.deepEqual([...(await pool.rememberMany(keys, load)).values()], keys);
    });
    assert.deepEqual(
      loaded.sort((a, b) => a - b),
      [0, 1, 2, 3, 4, 5],
    );
  },

  async 'concurrent first writes to a pool all stay'(rig) {
    const pools = rig.pools(4);
    await together(pools, 10, (pool, n) => pool.set(n, n, { ttl: 600 * (n + 1), tags: 't' }));
    assert.equal((await pools[0].getMany(times(40, Number))).size, 40);
  },

  async 'of concurrent adds exactly one wins, also over a dead entry'(rig) {
    const pools = rig.pools(4);
    for (let round = 0; round < 3; round++) {
      const added = await together(pools, 5, (pool, n) => pool.add('a', n));
      assert.equal(added.filter(Boolean).length, 1);
      assert.equal(await pools[0].get('a'), added.indexOf(true));
      await pools[0].clear();
    }
  },

  async 'of concurrent pulls exactly one gets the value'(rig) {
    const pools = rig.pools(4);
    for (let round = 0; round < 3; round++) {
      await pools[0].set('a', 'ticket');
      const pulled = await together(pools, 5, (pool) => pool.pull('a'));
      assert.deepEqual(pulled.filter(Boolean), ['ticket']);
    }
  },

  async 'of concurrent acquires exactly one wins'(rig) {
    const acquired = await together(rig.pools(4), 5, (pool) => pool.lock('job').acquire());
    assert.equal(acquired.filter(Boolean).length, 1);
  },

  async '2 processes that increment at once see every count once'(rig) {
    const pools = rig.pools(2);
    const counts: number[] = [];
    await together(pools, 10, async (pool) => {
      for (let n = 0; n < rig.updates / 10; n++) counts.push(await pool.increment('n'));
    });
    const total = 20 * Math.ceil(rig.updates / 10);
    assert.deepEqual(
      counts.sort((a, b) => a - b),
      times(total, (n) => n + 1),
    );
    assert.equal(await pools[0].get('n'), total);
  },

  async 'touch loses no concurrent increment'(rig) {
    const pools = rig.pools(2);
    await pools[0].increment('n', 0);
    await together(pools, 2, async (pool, caller) => {
      for (let n = 0; n < 25; n++) await (caller < 2 ? pool.increment('n') : pool.touch('n', '1h'));
    });
    assert.equal(await pools[0].get('n'), 50);
  },

  async '2 processes that update under a lock lose no update'(rig) {
    const pools = rig.pools(2);
    const update = async (pool: AbstractPool): Promise<boolean> =>
      pool.set('n', (await pool.get<number>('n', 0)) + 1);
    await together(pools, 1, async (pool) => {
      for (let n = 0; n < rig.updates; n++) {
        await pool.lock('n').run(() => update(pool), { wait: '1m' });
      }
    });
    assert.equal(await pools[0].get('n'), 2 * rig.updates);
  },
};
