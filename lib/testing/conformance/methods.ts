import assert from 'node:assert/strict';
import type { Topic } from './rig.js';
import { assertMiss, GatedLoader, times } from './steps.js';

export const methods: Topic = {
  async 'set, get, has and delete reach every process'(rig) {
    const [pool, other] = rig.pools(2);
    await assertMiss(other, 'a');
    for (const value of ['first', 'second']) {
      assert.equal(await pool.set('a', value), true);
      assert.deepEqual([await other.get('a'), await other.has('a')], [value, true]);
    }
    assert.equal(await pool.delete('a'), true);
    await assertMiss(other, 'a');
    assert.equal(await pool.delete('a'), true);
  },

  async 'a fallback is used only on a miss, and is not stored'(rig) {
    const pool = rig.pool();
    assert.equal(await pool.get('a'), undefined);
    assert.equal(await pool.get('a', async () => 'called'), 'called');
    await assertMiss(pool, 'a');
    await pool.set('a', undefined);
    assert.equal(await pool.get('a', 'fallback'), undefined);
  },

  async 'getMany gives the hits under the keys as given'(rig) {
    const pool = rig.pool();
    await pool.setMany({ 1: 'one', 2: undefined });
    const found = await pool.getMany([1, 'absent', '2', '1']);
    assert.deepEqual(
      [...found],
      [
        [1, 'one'],
        ['2', undefined],
        ['1', 'one'],
      ],
    );
  },

  async 'setMany takes a Map, pairs or an object, and deleteMany drops only its keys'(rig) {
    const pool = rig.pool();
    assert.equal(await pool.setMany(new Map([['a', 1]])), true);
    assert.equal(
      await pool.setMany([
        ['b', 0],
        ['b', 2],
      ]),
      true,
    );
    assert.equal(await pool.setMany({ c: 3, d: 4 }), true);
    assert.equal(await pool.deleteMany(['c', 'absent', 'c']), true);
    const found = await pool.getMany(['a', 'b', 'c', 'd']);
    assert.deepEqual(Object.fromEntries(found), { a: 1, b: 2, d: 4 });
  },

  async 'batches may be empty or large'(rig) {
    const pool = rig.pool();
    const empty = [pool.setMany([]), pool.deleteMany([]), pool.getMany([]), pool.getItems([])];
    assert.deepEqual(await Promise.all(empty), [true, true, new Map(), []]);
    const entries = new Map(times(600, (n) => [n, `value ${n}`]));
    await pool.setMany(entries);
    assert.deepEqual(await pool.getMany(entries.keys()), entries);
    await pool.deleteMany(entries.keys());
    assert.equal((await pool.getMany(entries.keys())).size, 0);
  },

  async 'add stores only where there is no live entry'(rig) {
    const pool = rig.pool();
    assert.equal(await pool.add('a', undefined, { tags: 't' }), true);
    assert.equal(await pool.add('a', 'refused'), false);
    assert.equal(await pool.get('a', 'fallback'), undefined);
    await pool.invalidateTags('t');
    assert.equal(await pool.add('a', 'second'), true);
    await pool.clear();
    assert.equal(await pool.add('a', 'third'), true);
    assert.equal(await pool.get('a'), 'third');
  },

  async 'pull gives a live value once'(rig) {
    const pool = rig.pool();
    await pool.set('a', 1);
    assert.deepEqual([await pool.pull('a', 0), await pool.pull('a', () => 0)], [1, 0]);
    await assertMiss(pool, 'a');
    await pool.set('a', 1);
    await pool.clear();
    assert.equal(await pool.pull('a'), undefined);
  },

  async 'a key that is being loaded counts as absent'(rig) {
    const [pool, other] = rig.pools(2);
    const slow = new GatedLoader('loaded');
    await slow.during(pool.remember('a', slow.load), async () => {
      await assertMiss(other, 'a');
      assert.equal(await other.touch('a', '1h'), false);
      assert.equal(await other.add('a', 'added'), true);
    });
    assert.equal(await pool.get('a'), 'added');
  },

  async 'a disabled pool misses and stores nothing, yet still invalidates'(rig) {
    const [pool, disabled] = [rig.pool(), rig.pool({ enabled: false })];
    await pool.set('a', 1);
    await assertMiss(disabled, 'a');
    assert.equal(await disabled.remember('b', () => 2), 2);
    await disabled.delete('a');
    assert.equal((await pool.getMany(['a', 'b'])).size, 0);
  },

  async 'client() gives the client, or says that there is none'(rig) {
    const client = rig.manager().client();
    const refusal = await client.then(
      (found) => assert.ok(found),
      (error: Error) => error.name,
    );
    assert.equal(
      refusal,
      (await rig.raw()).driver.client ? undefined : 'UnsupportedOperationError',
    );
  },
};
