import { describe, expect, it, jest } from '@jest/globals';
import { StreamableFile } from '@nestjs/common';
import { createCache } from 'cache-manager';
import { asCacheManager } from '../../lib/entries/cache-manager.js';
import { createRig } from '../core/engine/rig.js';
import { failure, keysOf, open, START, useFakeTime } from '../core/pools/managers.js';

useFakeTime();

function openCache(options = {}) {
  const opened = open(options);
  return { ...opened, cache: asCacheManager(opened.pool) as any };
}

describe('asCacheManager', () => {
  it('has every member of a cache-manager cache, and they need no "this"', async () => {
    const { cache } = openCache();
    expect(Object.keys(cache).sort()).toEqual(Object.keys(createCache()).sort());
    const { set, get, cacheId } = cache;
    await set('k', 1);
    expect(await get('k')).toBe(1);
    expect(cacheId()).toBe(cache.cacheId());
    expect(cacheId()).not.toBe(openCache().cache.cacheId());
  });

  it.each([3000, '3000'])('drops an entry of %p after 3 s', async (ttl) => {
    const { cache } = openCache();
    await cache.set('k', 'v', ttl);
    expect(await cache.ttl('k')).toBe(START + 3000);
    jest.advanceTimersByTime(2999);
    expect(await cache.get('k')).toBe('v');
    jest.advanceTimersByTime(1);
    expect(await cache.get('k')).toBeUndefined();
  });

  it.each([0, Infinity])("keeps an entry of %p past the pool's ttl", async (ttl) => {
    const { cache } = openCache({ ttl: '1s' });
    await cache.set('k', 'v', ttl);
    jest.advanceTimersByTime(1e10);
    expect([await cache.get('k'), await cache.ttl('k')]).toEqual(['v', undefined]);
  });

  it.each([NaN, '10m', { ttl: 5 }, new Date()])('refuses the ttl %p', async (ttl) => {
    const { cache, pool } = openCache();
    const refusal = failure('InvalidTtlError', 'milliseconds');
    await expect(cache.set('k', 1, ttl)).rejects.toEqual(refusal);
    const list = [
      { key: 'a', value: 1 },
      { key: 'b', value: 1, ttl },
    ];
    await expect(cache.mset(list)).rejects.toEqual(refusal);
    await expect(cache.wrap('k', () => 1, { ttl })).rejects.toEqual(refusal);
    expect(await keysOf(pool)).toEqual([]);
  });

  it("shares the pool's entries and tags, and clears no other pool", async () => {
    const { cache, pool, hoard } = openCache({ pools: [{ name: 'other' }] });
    await cache.set('old', new Date(5));
    await pool.set('new', 2, { tags: 't' });
    await hoard.getPool('other').set('k', 3);
    expect([await pool.get('old'), await cache.get('new')]).toEqual([new Date(5), 2]);
    await hoard.invalidateTags('t');
    expect(await cache.get('new')).toBeUndefined();
    await cache.clear();
    expect([await keysOf(pool), await hoard.getPool('other').get('k')]).toEqual([[], 3]);
  });

  it('keeps apart and lists the keys that a pool would refuse', async () => {
    const { cache, pool } = openCache();
    await cache.set('', 'first');
    const [hashOfEmpty] = await keysOf(pool);
    const long = 'x'.repeat(4096);
    const keys = ['', hashOfEmpty, long, `${long}\ud800`, `${long}\ud801`, 'y'.repeat(1e6)];
    keys.push(...Array.from({ length: 250 }, (_, index) => `page:${index}`));
    await cache.mset(keys.map((key, value) => ({ key, value })));
    expect(await cache.mget(keys)).toEqual([...keys.keys()]);
    let listed = 0;
    for await (const [key, value] of cache.stores[0].iterator()) {
      expect(key === keys[value]).toBe(true);
      await cache.del(key);
      listed++;
    }
    expect([listed, await keysOf(pool)]).toEqual([keys.length, []]);
  });

  it('misses on reading what is no key, and rejects writing it', async () => {
    const { cache } = openCache();
    const onGet = jest.fn();
    cache.on('get', onGet);
    await cache.set(42, 'v');
    expect(await cache.get(undefined)).toBeUndefined();
    expect(onGet.mock.calls).toMatchObject([[{ error: failure('InvalidKeyError') }]]);
    expect(await cache.mget([null, '42'])).toEqual([undefined, 'v']);
    await expect(cache.set(undefined, 1)).rejects.toEqual(failure('InvalidKeyError'));
    await expect(cache.del({})).rejects.toEqual(failure('InvalidKeyError'));
    await expect(cache.mdel('42')).rejects.toEqual(failure('InvalidKeyError', 'list'));
    await expect(cache.mget('42')).rejects.toEqual(failure('ConfigurationError', 'keys'));
    await expect(cache.mset([null])).rejects.toEqual(failure('ConfigurationError', 'key, value'));
  });

  it('removes an entry that is set to undefined', async () => {
    const { cache } = openCache();
    await cache.set('k', 1);
    await cache.set('k', undefined);
    expect(await cache.wrap('k', () => 2)).toBe(2);
  });

  it('does not fail for a value that cannot be stored, and drops the older one', async () => {
    const { cache, logger } = openCache();
    const onSet = jest.fn();
    const file = new StreamableFile(Buffer.from('pdf'));
    await cache.set('k', 'old');
    cache.on('set', onSet);
    expect(await cache.set('k', file)).toBe(file);
    expect(onSet.mock.calls).toMatchObject([[{ key: 'k', error: failure('SerializationError') }]]);
    await cache.mset([
      { key: 'file', value: file },
      { key: 'text', value: 'kept' },
    ]);
    expect(await cache.mget(['k', 'file', 'text'])).toEqual([undefined, undefined, 'kept']);
    expect(logger.warn.mock.calls).toEqual([[expect.stringContaining('"k" was not cached')]]);
    expect(await cache.wrap('k', () => file)).toBe(file);
  });

  it('removes a listener with off, and outlives one that throws', async () => {
    const { cache, logger } = openCache();
    const listener = jest.fn(() => {
      throw new Error('oops');
    });
    cache.on('del', listener);
    expect(await cache.del('k')).toBe(true);
    cache.off('del', listener);
    await cache.del('k');
    expect(listener).toHaveBeenCalledTimes(1);
    expect(logger.warn).toHaveBeenCalledWith('A listener for "del" threw: oops');
  });

  it('outlives a listener that rejects', async () => {
    const { cache, logger } = openCache();
    const warned = new Promise((resolve) => logger.warn.mockImplementation(resolve));
    cache.on('del', () => Promise.reject(new Error('oops')));
    expect(await cache.del('k')).toBe(true);
    expect(await warned).toBe('A listener for "del" threw: oops');
  });

  it('leaves the pool open on disconnect', async () => {
    const { cache, pool } = openCache();
    await cache.set('k', 1);
    await cache.disconnect();
    expect(await pool.get('k')).toBe(1);
  });

  it('asks for a pool when it gets a manager', () => {
    expect(() => asCacheManager(open().hoard as any)).toThrow(/pool.*getPool/);
  });
});

describe('asCacheManager on a dead store', () => {
  function cutOff(options = {}) {
    const { start, clock } = createRig();
    const { pool, link } = start(options);
    link.cut();
    return { cache: asCacheManager(pool) as any, clock };
  }

  it('misses, loads, and says that removals are unconfirmed', async () => {
    const { cache, clock } = cutOff();
    const calls = [cache.get('a'), cache.set('b', 1), cache.wrap('c', () => 2)];
    calls.push(cache.del('d'), cache.mdel(['e']), cache.clear());
    expect(await clock.finish(Promise.all(calls))).toEqual([undefined, 1, 2, false, false, false]);
  });

  it.each([
    ['get', 'k'],
    ['mget', ['k']],
    ['ttl', 'k'],
    ['set', 'k'],
    ['mset', [{ key: 'k', value: 1 }]],
    ['del', 'k'],
    ['mdel', ['k']],
    ['clear', undefined],
  ])('with onStoreError "throw", rejects %s and emits the error', async (method, argument) => {
    const { cache, clock } = cutOff({ onStoreError: 'throw' });
    const errors: unknown[] = [];
    cache.on(method, (details) => errors.push(method === 'clear' ? details : details.error));
    await expect(clock.finish(cache[method](argument, 1))).rejects.toEqual(failure('StoreError'));
    expect(errors).toEqual([failure('StoreError')]);
  });
});
