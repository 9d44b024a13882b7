import assert from 'node:assert/strict';
import type { Topic } from './rig.js';
import { assertMiss, HOUR } from './steps.js';

export const items: Topic = {
  async 'an item tells its value, times and tags'(rig) {
    const [pool, other] = rig.pools(2);
    const before = rig.clock.now();
    await pool.set(1, 'one', { ttl: '1h', tags: ['x', 'y'] });
    const [hit, miss] = await other.getItems([1, 2]);
    const created = Number(hit.getCreation());
    assert.ok(before <= created && created <= rig.clock.now());
    assert.deepEqual(
      [hit.getKey(), hit.isHit(), hit.get(), hit.getExpiration(), hit.getTags()],
      ['1', true, 'one', new Date(created + HOUR), ['x', 'y']],
    );
    assert.deepEqual(
      [miss.getKey(), miss.isMiss(), miss.get(), miss.getExpiration(), miss.getTags()],
      ['2', true, undefined, null, []],
    );
  },

  async 'an item saves, extends and deletes at once'(rig) {
    const [pool, other] = rig.pools(2);
    const item = await pool.getItem('a');
    assert.equal(await item.set(1, '1h'), true);
    assert.equal(await item.extend('3h'), true);
    rig.clock.advance(2 * HOUR);
    assert.equal(await other.get('a'), 1);
    assert.equal(await item.delete(), true);
    await assertMiss(other, 'a');
  },

  async 'a disabled item is a miss that leaves the entry alone'(rig) {
    const pool = rig.pool();
    await pool.set('a', 1);
    const item = await pool.getItem('a');
    item.disable();
    assert.deepEqual([item.isMiss(), await item.set(2), await pool.get('a')], [true, false, 1]);
  },

  async 'only the item that holds the lease saves'(rig) {
    const [pool, other] = rig.pools(2);
    const [holder, rival] = [await pool.getItem('a'), await other.getItem('a')];
    assert.deepEqual([await holder.lock(), await rival.lock()], [true, false]);
    assert.deepEqual([await holder.set('held'), await rival.set('rival')], [true, false]);
    assert.equal(await other.get('a'), 'held');
  },

  async 'a locked item does not save after a delete'(rig) {
    const [pool, other] = rig.pools(2);
    const item = await pool.getItem('a');
    await item.lock();
    await other.delete('a');
    assert.equal(await item.set('old'), false);
    await assertMiss(pool, 'a');
  },
};
