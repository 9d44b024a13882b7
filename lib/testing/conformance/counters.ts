import assert from 'node:assert/strict';
import { newRecordId } from '../../core/engine/record-id.js';
import type { Topic } from './rig.js';
import { assertMiss, BRIEF, HOUR, MINUTE, outliveBrief } from './steps.js';

const LARGEST = Number.MAX_SAFE_INTEGER;
const UNSUPPORTED = { name: 'UnsupportedOperationError' };

export const counters: Topic = {
  async 'a counter starts from 0, may go negative, and is read by get'(rig) {
    const [pool, other] = rig.pools(2);
    assert.deepEqual([await pool.increment('n'), await other.increment('n', 4)], [1, 5]);
    assert.deepEqual([await pool.decrement('n', 5), await other.get('n')], [0, 0]);
    assert.deepEqual([await other.decrement('n'), await pool.increment('n', -2)], [-1, -3]);
    assert.deepEqual([await pool.increment('n', 0), await other.get('n')], [-3, -3]);
  },

  async "a counter's ttl applies when it is created"(rig) {
    const pool = rig.pool();
    await pool.increment('n', 1, { ttl: '1h' });
    rig.clock.advance(40 * MINUTE);
    assert.equal(await pool.increment('n', 1, { ttl: '1 day' }), 2);
    rig.clock.advance(40 * MINUTE);
    await assertMiss(pool, 'n');
    assert.equal(await pool.increment('n'), 1);
  },

  async 'delete, pull, clear and tags reset a counter'(rig) {
    const [pool, other] = rig.pools(2).map((each) => each.tagged('t'));
    const resets = [
      () => other.delete('n'),
      () => other.pull('n'),
      () => other.invalidateTags('t'),
      () => rig.pool().clear(),
    ];
    for (const reset of resets) {
      assert.deepEqual([await pool.increment('n'), await pool.increment('n')], [1, 2]);
      await reset();
    }
    await assertMiss(pool, 'n');
  },

  async 'counting goes on from a stored integer, and refuses any other value'(rig) {
    const pool = rig.pool();
    await pool.setMany({ integer: 41, text: '41', fraction: 0.5 });
    assert.equal(await pool.increment('integer'), 42);
    await assert.rejects(pool.increment('text'), UNSUPPORTED);
    await assert.rejects(pool.increment('fraction'), UNSUPPORTED);
    assert.equal(await pool.get('text'), '41');
  },

  async 'a counter is exact up to the largest safe integer, and stops there'(rig) {
    const pool = rig.pool();
    for (const sign of [1, -1]) {
      await pool.increment(sign, sign);
      assert.equal(await pool.increment(sign, sign * (LARGEST - 1)), sign * LARGEST);
      await assert.rejects(pool.increment(sign, sign), UNSUPPORTED);
      assert.equal(await pool.get(sign), sign * LARGEST);
    }
  },

  async "the driver's own increment, if offered, changes only the counter that was read"(rig) {
    const raw = await rig.raw();
    const { driver } = raw;
    if (!driver.increment) return;
    const [key, counter, id] = [raw.key('n'), raw.counter(5, HOUR), newRecordId()];
    assert.equal(await driver.increment(key, counter, 1, newRecordId()), undefined);
    await driver.write([{ key, record: counter }]);
    assert.equal(await driver.increment(key, counter, 2, newRecordId()), 7);
    assert.equal(await driver.increment(key, counter, -10, id), -3);
    assert.equal(await driver.increment(key, counter, -LARGEST, newRecordId()), undefined);
    const restamped = { ...counter, tokens: [newRecordId()] };
    assert.equal(await driver.increment(key, restamped, 1, newRecordId()), undefined);
    assert.deepEqual([(await raw.read(key))?.id, await raw.values(key)], [id, [-3]]);
    await raw.put(key, 5, HOUR);
    assert.equal(await driver.increment(key, counter, 1, newRecordId()), undefined);
  },

  async "the driver's own increment, if offered, keeps the lifetime"(rig) {
    const raw = await rig.raw();
    if (!raw.driver.increment) return;
    const [key, counter] = [raw.key('n'), raw.counter(5, BRIEF)];
    await raw.driver.write([{ key, record: counter }]);
    await raw.driver.increment(key, counter, 1, newRecordId());
    await outliveBrief();
    assert.equal(await raw.driver.increment(key, counter, 1, newRecordId()), undefined);
    assert.equal(await raw.read(key), undefined);
  },
};
