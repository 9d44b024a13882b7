import assert from 'node:assert/strict';
import type { LoadContext } from '../../core/engine/load.js';
import type { Topic } from './rig.js';
import { assertMiss, eventually, GatedLoader, HOUR, mustNotLoad } from './steps.js';

export const loading: Topic = {
  async 'remember loads once, for every process'(rig) {
    const [pool, other] = rig.pools(2);
    assert.equal(await pool.remember('a', async () => 1), 1);
    assert.equal(await other.remember('a', mustNotLoad), 1);
    assert.equal(await other.get('a'), 1);
  },

  async "a loader's error reaches the caller as it is, and frees the key at once"(rig) {
    const [pool, other] = rig.pools(2);
    const error = new Error('no database');
    await assert.rejects(
      pool.remember('a', () => Promise.reject(error)),
      (got) => got === error,
    );
    // A caller that does not wait stores its value only if no lease is in the way.
    assert.equal(await other.remember('a', () => 1, { maxWait: 0 }), 1);
    assert.equal(await pool.get('a'), 1);
  },

  async 'a loader can set the ttl and add tags'(rig) {
    const pool = rig.pool();
    await pool.remember('a', (context: LoadContext) => {
      context.setTtl('1h');
      context.addTags('t');
      return 1;
    });
    const item = await pool.getItem('a');
    assert.equal(Number(item.getExpiration()) - Number(item.getCreation()), HOUR);
    assert.deepEqual(item.getTags(), ['t']);
  },

  async 'skip and unless return the value without storing it'(rig) {
    const pool = rig.pool();
    const skipping = (context: LoadContext): number => {
      context.skip();
      return 1;
    };
    assert.equal(await pool.remember('a', skipping), 1);
    assert.equal(await pool.remember('a', () => 2, { unless: (value) => value === 2 }), 2);
    await assertMiss(pool, 'a');
  },

  async 'past maxWait a caller loads for itself, and stores nothing'(rig) {
    const [pool, other] = rig.pools(2);
    const slow = new GatedLoader('holder');
    await slow.during(pool.remember('a', slow.load), async () => {
      assert.equal(await other.remember('a', () => 'own', { maxWait: '20ms' }), 'own');
    });
    assert.equal(await other.get('a'), 'holder');
  },

  async "a slow load's lease is renewed, and its value stored"(rig) {
    const [pool, raw] = [rig.pool(), await rig.raw()];
    const leaseEnd = async (): Promise<number> => (await raw.read(raw.key('a')))?.expiresAt ?? 0;
    const slow = new GatedLoader('report');
    await slow.during(pool.remember('a', slow.load), async () => {
      const firstEnd = await leaseEnd();
      rig.clock.advance(1500);
      await eventually('the lease is renewed', async () => (await leaseEnd()) > firstEnd);
    });
    assert.equal(await pool.get('a'), 'report');
  },

  async 'rememberMany loads only the missing keys, and leaves out those not found'(rig) {
    const pool = rig.pool();
    await pool.set(2, 'cached');
    const asked: number[] = [];
    const found = await pool.rememberMany([1, 2, 3, 4, 1], (missing) => {
      asked.push(...missing);
      return new Map(missing.filter((key) => key !== 4).map((key) => [key, `loaded ${key}`]));
    });
    assert.deepEqual(
      asked.sort((a, b) => a - b),
      [1, 3, 4],
    );
    assert.deepEqual(
      [...found],
      [
        [1, 'loaded 1'],
        [2, 'cached'],
        [3, 'loaded 3'],
      ],
    );
    assert.deepEqual(await pool.rememberMany([1, 2, 3], mustNotLoad), found);
    await assertMiss(pool, 4);
  },

  async 'memoize caches by name and arguments, for every process'(rig) {
    const [pool, other] = rig.pools(2);
    let calls = 0;
    const count = (..._args: unknown[]): number => ++calls;
    const [here, there] = [pool.memoize('f', count), other.memoize('f', count)];
    assert.deepEqual([await here(1), await here('1'), await here(1, 2)], [1, 2, 3]);
    assert.deepEqual(
      [await there(1), await there('1'), await pool.memoize('g', count)(1)],
      [1, 2, 4],
    );
  },
};
