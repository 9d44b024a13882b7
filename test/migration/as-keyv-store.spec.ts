import { describe, expect, it, jest } from '@jest/globals';
import { createCache } from 'cache-manager';
import { Keyv } from 'keyv';
import { asCacheManager, asKeyvStore } from '../../lib/entries/cache-manager.js';
import { createRig } from '../core/engine/rig.js';
import { failure, open } from '../core/pools/managers.js';
import { withRedis } from '../drivers/redis/with-redis.js';
import { describeWith } from '../support/describe-with.js';

const keyvOn = (pool, options = {}) => new Keyv({ store: asKeyvStore(pool), ...options });

async function pairsOf(keyv) {
  const pairs: unknown[] = [];
  for await (const pair of keyv.iterator()) pairs.push(pair);
  return pairs;
}

describe('asKeyvStore', () => {
  it.each([true, false])('keeps namespaces apart, with useKeyPrefix %p', async (useKeyPrefix) => {
    const { pool } = open();
    const keyvs = ['users', 'users:2', 'n'.repeat(5000), undefined].map((namespace) =>
      keyvOn(pool, { namespace, useKeyPrefix }),
    );
    await pool.set('k', 'own');
    await Promise.all(keyvs.map((keyv, index) => keyv.set('k', index)));
    expect(await pairsOf(keyvs[0])).toEqual([['k', 0]]);
    await keyvs[0].clear();
    await keyvs[3].clear();
    const read = () => Promise.all([...keyvs, pool].map((each: any) => each.get('k')));
    expect(await read()).toEqual([undefined, 1, 2, undefined, 'own']);
    await pool.clear();
    expect(await read()).toEqual(Array(5).fill(undefined));
  });

  it('follows a namespace that is set later', async () => {
    const { pool } = open();
    const keyv = keyvOn(pool);
    await keyv.set('k', 1);
    keyv.namespace = 'later';
    await keyv.set('k', 2);
    expect(await keyvOn(pool, { namespace: 'later' }).get('k')).toBe(2);
    expect(await keyvOn(pool).get('k')).toBe(1);
  });

  it('hands the pool milliseconds, and leaves it the default if there are none', async () => {
    const { start, clock } = createRig();
    const keyv = keyvOn(start({ ttl: '10s' }).pool);
    await keyv.set('short', 1, 3000);
    await keyv.set('default', 2);
    await clock.advance(3000);
    expect(await keyv.hasMany(['short', 'default'])).toEqual([false, true]);
    await clock.advance(7000);
    expect(await keyv.has('default')).toBe(false);
  });

  it("keeps types that JSON loses when Keyv's serializer is off", async () => {
    const keyv = keyvOn(open().pool, { serialize: undefined, deserialize: undefined });
    await keyv.set('k', new Map([[1n, new Date(5)]]));
    expect(await keyv.get('k')).toEqual(new Map([[1n, new Date(5)]]));
    expect(await keyv.set('k', () => 1)).toBe(false);
  });

  it('serves as a store of cache-manager itself', async () => {
    const cache = createCache({ stores: [keyvOn(open().pool)] });
    await cache.mset([{ key: 'a', value: 1 }]);
    expect([await cache.wrap('a', () => 2), await cache.mget(['a'])]).toEqual([1, [1]]);
    await cache.disconnect();
  });

  it('reports what a dead store has not confirmed', async () => {
    const { start, clock } = createRig();
    const { pool, link } = start();
    const keyv = keyvOn(pool);
    const onError = jest.fn();
    keyv.on('error', onError);
    link.cut();
    const calls = Promise.all([keyv.get('a'), keyv.set('b', 1), keyv.delete('c'), keyv.clear()]);
    expect(await clock.finish(calls)).toEqual([undefined, false, false, undefined]);
    expect(onError.mock.calls).toEqual(Array(2).fill([failure('StoreError', 'queued')]));
  });
});

describeWith('redis-server', 'the adapters on Redis', () => {
  const redis = withRedis();
  const connect = () => open({ store: redis.url }).pool;

  it('say whether a deleted key existed, in another process', async () => {
    const [one, other] = [keyvOn(connect()), keyvOn(connect())];
    const keys = Array.from({ length: 200 }, (_, index) => `k${index}`);
    await one.setMany(keys.map((key) => ({ key, value: 1 })));
    expect(await pairsOf(other)).toHaveLength(200);
    expect(await other.delete('k0')).toBe(true);
    expect(await other.delete('k0')).toBe(false);
    expect(await other.deleteMany(keys.slice(1))).toBe(true);
    expect(await pairsOf(one)).toEqual([]);
  });

  it('remove what an earlier write stores, though it was not awaited', async () => {
    const keyv = keyvOn(connect());
    const cache = asCacheManager(connect());
    await Promise.all([keyv.delete('k'), keyv.set('k', 1)]);
    await Promise.all([cache.del('a'), cache.set('a', 1), cache.set('b', 1), cache.del('b')]);
    expect([await keyv.get('k'), await cache.mget(['a', 'b'])]).toEqual([1, [1, undefined]]);
    await Promise.all([cache.mset([{ key: 'c', value: 1 }]), cache.mdel(['c'])]);
    await Promise.all([cache.set('d', 1), cache.set('d', 2), cache.set('e', 1), cache.del('d')]);
    expect(await cache.mget(['c', 'd', 'e'])).toEqual([undefined, undefined, 1]);
    await cache.clear();
    await Promise.all([cache.set('f', 1), cache.clear()]);
    expect(await cache.get('f')).toBeUndefined();
  });
});
