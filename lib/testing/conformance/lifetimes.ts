import assert from 'node:assert/strict';
import type { Ttl } from '../../core/checks/durations.js';
import type { Topic } from './rig.js';
import { assertMiss, DAY, HOUR, MINUTE, mustNotLoad } from './steps.js';

export const lifetimes: Topic = {
  async 'an entry lives as long as its ttl says'(rig) {
    const pool = rig.pool();
    const start = rig.clock.now();
    const lengths: [Ttl, number][] = [
      [600, 10 * MINUTE],
      ['3600', HOUR],
      ['1h30m', 90 * MINUTE],
      [new Date(start + 5 * HOUR), 5 * HOUR],
      ['1 day', DAY],
      [31 * 86_400, 31 * DAY],
    ];
    await Promise.all(lengths.map(([ttl], key) => pool.set(key, 'value', ttl)));
    for (const [key, [, length]] of lengths.entries()) {
      rig.clock.advance(start + length - 2 * MINUTE - rig.clock.now());
      assert.deepEqual([length, await pool.get(key)], [length, 'value']);
      rig.clock.advance(4 * MINUTE);
      await assertMiss(pool, key);
    }
  },

  async 'a ttl may be a fraction of a second'(rig) {
    const pool = rig.pool();
    const item = await pool.getItem('a');
    assert.equal(await item.set(1, 0.5), true);
    assert.equal(Number(item.getExpiration()) - Number(item.getCreation()), 500);
    assert.equal(await pool.set('b', 1, 0.0001), true);
    rig.clock.advance(501);
    await assertMiss(pool, 'a');
    await assertMiss(pool, 'b');
  },

  async "null and Infinity are for ever, and undefined takes the pool's default"(rig) {
    const pool = rig.pool({ ttl: '1h' });
    for (const ttl of [undefined, null, Infinity]) await pool.set(String(ttl), 1, ttl);
    assert.equal(await pool.has('undefined'), true);
    rig.clock.advance(36_500 * DAY);
    const found = await pool.getMany(['undefined', 'null', 'Infinity']);
    assert.deepEqual([...found.keys()], ['null', 'Infinity']);
  },

  async 'an enormous ttl is stored like any other'(rig) {
    const pool = rig.pool();
    for (const [key, ttl] of [2 ** 31, 2 ** 53, 1e300, new Date(8.64e15)].entries()) {
      assert.equal(await pool.set(key, 1, { ttl, tags: key }), true);
      assert.equal(await pool.get(key), 1);
    }
  },

  async 'zero, a negative or a past date stores nothing and removes the old value'(rig) {
    const pool = rig.pool();
    for (const ttl of [0, -1, new Date(0)]) {
      for (const write of [
        () => pool.set('a', 'new', ttl),
        () => pool.remember('a', () => 'new', ttl),
        () => pool.touch('a', ttl),
      ]) {
        await pool.set('a', 'old');
        await write();
        await assertMiss(pool, 'a');
      }
    }
  },

  async 'a ttl that makes no sense is refused, and the old value stays'(rig) {
    const pool = rig.pool();
    await pool.set('a', 'old');
    for (const ttl of [NaN, 'soon', '', new Date(NaN)]) {
      await assert.rejects(pool.set('a', 'new', ttl as Ttl), { name: 'InvalidTtlError' });
    }
    assert.equal(await pool.get('a'), 'old');
  },

  async 'an expired entry is absent to every method'(rig) {
    const pool = rig.pool();
    await pool.setMany({ add: 5, pull: 5, touch: 5, count: 5, load: 5 }, '1h');
    rig.clock.advance(2 * HOUR);
    assert.equal(await pool.add('add', 1), true);
    assert.equal(await pool.pull('pull'), undefined);
    assert.equal(await pool.touch('touch', '1h'), false);
    assert.equal(await pool.increment('count'), 1);
    assert.equal(await pool.remember('load', () => 1), 1);
    assert.equal(await pool.remember('load', mustNotLoad), 1);
  },

  async 'touch lengthens or shortens a life, and says whether all keys existed'(rig) {
    const pool = rig.pool().namespace('n');
    await pool.setMany({ a: 1, b: 2, c: 3, d: 4 }, { ttl: '1h', tags: 't' });
    assert.equal(await pool.touch(['a', 'b'], '1 day'), true);
    assert.equal(await pool.touch(['c', 'absent'], null), false);
    assert.equal(await pool.touch('d', '10m'), true);
    const livingAfter = async (time: number): Promise<string> => {
      rig.clock.advance(time);
      return [...(await pool.getMany(['a', 'b', 'c', 'd', 'absent'])).keys()].join();
    };
    assert.equal(await livingAfter(20 * MINUTE), 'a,b,c');
    assert.equal(await livingAfter(12 * HOUR), 'a,b,c');
    assert.equal(await livingAfter(DAY), 'c');
  },

  async 'scopes outlive their longest entry, and then expire'(rig) {
    const [pool, raw] = [rig.pool(), await rig.raw()];
    for (const ttl of ['1m', '1 day', '1h']) await pool.set(ttl, 1, { ttl, tags: 't' });
    const entryEnd = Number((await pool.getItem('1 day')).getExpiration());
    for (const key of [raw.keys.tag('t'), ...raw.keys.root.scopes]) {
      const end = (await raw.read(key))?.expiresAt ?? 0;
      assert.ok(entryEnd <= end && end < entryEnd + DAY, `${key} ends at ${end}.`);
    }
    rig.clock.advance(23 * HOUR);
    assert.equal(await pool.get('1 day'), 1);
  },
};
