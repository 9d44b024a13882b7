import assert from 'node:assert/strict';
import { handleOf } from '../../core/pools/abstract-pool.js';
import type { Topic } from './rig.js';
import { assertMiss, times } from './steps.js';

export const tags: Topic = {
  async 'invalidating a tag drops the entries that carry it, in every pool'(rig) {
    const manager = rig.manager({ pools: [{ name: 'other' }] });
    const pools = [manager.getPool(), manager.getPool('other').namespace('n')];
    for (const pool of pools) {
      await pool.set('one', 1, { tags: 'x' });
      await pool.remember('both', () => 1, { tags: ['y', 'x'] });
      await pool.set('another', 1, { tags: 'y' });
      await pool.set('none', 1);
      assert.equal((await pool.getMany(['one', 'both'])).size, 2);
    }
    assert.equal(await rig.manager().invalidateTags(['x', 'never used']), true);
    for (const pool of pools) {
      await assertMiss(pool, 'one');
      await assertMiss(pool, 'both');
      assert.equal((await pool.getMany(['another', 'none'])).size, 2);
    }
  },

  async 'using a tag again brings no older entry back'(rig) {
    const pool = rig.pool();
    await pool.set('old', 1, { tags: 't' });
    await pool.invalidateTags('t');
    await pool.set('new', 2, { tags: 't' });
    assert.equal(await pool.touch('old', '1h'), false);
    await assertMiss(pool, 'old');
    assert.equal(await pool.get('new'), 2);
  },

  async 'an overwritten entry has only its new tags'(rig) {
    const pool = rig.pool();
    await pool.set('a', 1, { tags: 'before' });
    await pool.set('a', 2, { tags: 'after' });
    await pool.invalidateTags('before');
    assert.equal(await pool.get('a'), 2);
    await pool.invalidateTags('after');
    await assertMiss(pool, 'a');
  },

  async 'a tagged view tags each kind of write, and its clear drops only those'(rig) {
    const pool = rig.pool();
    const view = pool.tagged('x', 'y');
    await Promise.all([
      view.set('set', 1),
      view.add('add', 1),
      view.increment('count'),
      view.remember('load', () => 1),
      pool.set('plain', 1),
    ]);
    const keys = ['set', 'add', 'count', 'load', 'plain'];
    assert.equal((await pool.getMany(keys)).size, 5);
    await pool.tagged('y').clear();
    assert.deepEqual([...(await pool.getMany(keys)).keys()], ['plain']);
  },

  async 'tags from the result invalidate like any other'(rig) {
    const pool = rig.pool();
    await pool.remember('a', () => ({ owner: 7 }), {
      resultTags: ({ owner }) => [`user:${owner}`],
    });
    assert.equal(await pool.has('a'), true);
    await pool.invalidateTags('user:7');
    await assertMiss(pool, 'a');
  },

  async 'an entry may have 1,024 tags'(rig) {
    const pool = rig.pool();
    await pool.set('a', 1, { tags: times(1024, String) });
    assert.equal(await pool.get('a'), 1);
    await pool.invalidateTags('1023');
    await assertMiss(pool, 'a');
    await assert.rejects(pool.set('a', 1, { tags: times(1025, String) }), /1,024/);
  },

  async 'evicting the record of any scope gives a miss, never an old value'(rig) {
    const [pool, raw] = [rig.pool().namespace('n').tagged('t'), await rig.raw()];
    const scopes = raw.keys.scopesOf(handleOf(pool).slot('a'), ['t']);
    assert.equal(scopes.length, 4);
    for (const scope of scopes) {
      await pool.setMany({ a: 'old', b: 'old' });
      await raw.driver.remove([scope]);
      await assertMiss(pool, 'a');
      await pool.set('creates the scope again', 1);
      await assertMiss(pool, 'b');
    }
  },
};
