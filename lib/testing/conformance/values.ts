import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import type { Topic } from './rig.js';
import { assertMiss, mustNotLoad, times } from './steps.js';

class Product {
  constructor(readonly name: string) {}
}

export const values: Topic = {
  async 'a falsy value is cached like any other'(rig) {
    const [pool, other] = rig.pools(2);
    for (const [key, value] of [0, -0, false, '', null, undefined, NaN, 0n].entries()) {
      assert.equal(await pool.remember(key, () => value), value);
      assert.equal(await other.remember(key, mustNotLoad), value);
      assert.equal(await other.has(key), true);
    }
  },

  async 'a hit equals the miss'(rig) {
    const [pool, other] = rig.pools(2);
    await pool.setMany(samples().entries());
    assert.deepEqual(await other.getMany(samples().keys()), new Map(samples().entries()));
  },

  async 'cycles and shared parts keep their shape'(rig) {
    const [pool, other] = rig.pools(2);
    const part: unknown[] = [];
    const whole = { first: part, second: part };
    part.push(whole);
    await pool.set('a', whole);
    const found = await other.get<typeof whole>('a');
    assert.ok(found && found.first === found.second && found.first[0] === found);
  },

  async 'an instance comes back as an instance, never as a plain object'(rig) {
    const [pool, stranger] = rig.pools(2);
    const taught = rig.pool({ classes: [Product] });
    const value = [new Product('desk')];
    await pool.set('a', value);
    assert.deepEqual([await pool.get('a'), await taught.get('a')], [value, value]);
    assert.deepEqual(await stranger.get('a', value), value);
  },

  async 'changing a given or returned value changes nothing for others'(rig) {
    const pool = rig.pool();
    const make = () => ({ list: [1], bytes: Buffer.from([1]), at: new Date(1) });
    const spoil = (value: ReturnType<typeof make>): void => {
      value.list.push(2);
      value.bytes.fill(2);
      value.at.setTime(2);
    };
    const given = make();
    await pool.set('set', given);
    spoil(given);
    spoil(await pool.remember('loaded', make));
    for (const key of ['set', 'loaded']) {
      spoil(await pool.remember(key, mustNotLoad));
      assert.deepEqual(await pool.get(key), make());
    }
  },

  async 'a value of half a megabyte comes back whole'(rig) {
    const [pool, other] = rig.pools(2);
    const bytes = randomBytes(
      Math.min(500_000, Math.floor((rig.recipe.maxRecordSize ?? Infinity) / 2)),
    );
    await pool.set('a', bytes);
    assert.ok((await other.get<Buffer>('a'))?.equals(bytes));
  },

  async 'a value over the limit is refused, the old one goes, and the next call works'(rig) {
    const limit = Math.min(rig.recipe.maxRecordSize ?? Infinity, 2 ** 21);
    const pool = rig.pool({ maxValueSize: 2 ** 21 });
    await pool.set('a', 'old');
    await assert.rejects(pool.set('a', randomBytes(limit + 1)), { name: 'SerializationError' });
    await assertMiss(pool, 'a');
    await pool.set('a', 'next');
    assert.equal(await pool.get('a'), 'next');
  },

  async 'what cannot be restored is refused by set, and returned uncached by remember'(rig) {
    const pool = rig.pool();
    const value = { callback: () => 1 };
    await assert.rejects(pool.set('a', value), { name: 'SerializationError', message: /callback/ });
    for (const key of ['a', 'a']) assert.equal(await pool.remember(key, () => value), value);
    await assertMiss(pool, 'a');
    assert.equal(rig.warnings.length, 1);
  },
};

function samples(): unknown[] {
  const date = new Date('2024-02-29T12:00:00.000Z');
  return [
    { date, text: date.toISOString() },
    Buffer.from(times(256, (byte) => byte)),
    Buffer.alloc(0),
    [1.5, -Infinity, Number.MAX_SAFE_INTEGER, 2n ** 80n, '1', undefined, null],
    new Map<unknown, unknown>([
      [1, new Set([date])],
      ['1', /a.b/giu],
    ]),
    [new Uint8Array([0, 255]), new Float64Array([NaN, -0]), new BigInt64Array([-1n])],
    JSON.parse('{ "__proto__": { "admin": true } }'),
    'END',
    '\r\nEND\r\n',
    '\0 \ud800 😀 鍵 \' " \\ $$',
  ];
}
