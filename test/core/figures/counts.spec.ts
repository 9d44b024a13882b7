import { describe, expect, it, jest } from '@jest/globals';
import { layeredDriver, memoryDriver } from '../../../lib/entries/core.js';
import { mapDriver } from '../../drivers/map-driver.js';
import { Gate } from '../../support/gate.js';
import { open, useFakeTime } from '../pools/managers.js';

useFakeTime();

const slow = (milliseconds: number, value: unknown) => async () => {
  jest.advanceTimersByTime(milliseconds);
  return value;
};

describe('the figures', () => {
  it('match a known workload exactly', async () => {
    const { hoard, pool } = open({ pools: [{ name: 'shop' }, { name: 'shop.items' }] });
    const items = hoard.getPool('shop.items');
    for (let round = 0; round < 50; round++) {
      for (let key = 0; key < 100; key++) await items.remember(key, () => key);
    }
    await items.setMany({ a: 1, b: 2 });
    await items.getMany(['a', 'b', 'c']);
    await items.namespace('tenant').get('a');
    await items.deleteMany(['a', 'nothing']);
    await items.pull('b');
    await items.add('d', 1);
    await items.add('d', 2);
    await items.increment('n');
    await hoard.getPool('shop').clear();
    await items.has('d');
    await pool.set('x', 1);
    await hoard.invalidateTags(['t', 'u']);

    const stats = hoard.stats();
    const counts = { hits: 4903, misses: 103, loads: 100, sets: 104, deletes: 3, errors: 0 };
    expect(stats.pools['shop.items']).toMatchObject({ ...counts, clears: 0, hitRate: 4903 / 5006 });
    expect(stats.pools.shop).toMatchObject({ hits: 0, misses: 0, clears: 1, hitRate: 0 });
    expect(stats).toMatchObject({ ...counts, sets: 105, clears: 1, invalidatedTags: 2 });
    expect(stats.hitsByLayer).toEqual({ memory: 4903 });
  });

  it('count one load and its sharers, for one key and for a batch', async () => {
    const { hoard, pool } = open();
    await Promise.all(Array.from({ length: 10 }, () => pool.remember('k', async () => 1)));
    expect(hoard.stats()).toMatchObject({ misses: 10, loads: 1, sharedLoads: 9, sets: 1 });
    await pool.rememberMany(['k', 'a', 'b'], (keys) => new Map(keys.map((key) => [key, 1])));
    expect(hoard.stats()).toMatchObject({ hits: 1, misses: 12, loads: 3, sets: 3 });
  });

  it.each([
    ['a delete', (pool) => pool.delete('k'), {}],
    ['a tag of the result', (pool) => pool.invalidateTags('t'), { resultTags: () => 't' }],
  ])('count a write that %s refused', async (_, invalidate, options) => {
    const { hoard, pool } = open();
    const gate = new Gate();
    const loading = pool.remember('k', gate.loader(1), options);
    await gate.reached;
    await invalidate(pool);
    gate.open();
    await loading;
    expect(hoard.stats()).toMatchObject({ loads: 1, sets: 0, refusedWrites: 1 });
  });

  it.each([
    ['a clear', (hoard) => hoard.clear()],
    ['a tag that was known beforehand', (hoard) => hoard.invalidateTags('t')],
  ])('count a load that %s overtook as a set, of a dead entry', async (_, invalidate) => {
    const { hoard, pool } = open();
    const gate = new Gate();
    const loading = pool.remember('k', gate.loader(1), { tags: 't' });
    await gate.reached;
    await invalidate(hoard);
    gate.open();
    await loading;
    expect(hoard.stats()).toMatchObject({ sets: 1, refusedWrites: 0 });
    expect(await pool.has('k')).toBe(false);
  });

  it('tell stale hits from fallbacks', async () => {
    const { hoard, pool } = open({ ttl: 1 });
    const fail = () => Promise.reject(new Error('down'));
    await pool.set('a', 1, { staleWhileRevalidate: '1m' });
    await pool.set('b', 1, { staleIfError: '1m' });
    jest.advanceTimersByTime(2000);
    await pool.remember('a', () => 2, { staleWhileRevalidate: '1m' });
    await pool.remember('b', fail, { staleIfError: '1m' });
    const counts = { hits: 1, staleHits: 1, misses: 1, fallbacks: 1, loads: 2, failedLoads: 1 };
    expect(hoard.stats()).toMatchObject(counts);
  });

  it('give hits by layer', async () => {
    const store = layeredDriver({ layers: [memoryDriver(), mapDriver()], localTtl: '1s' });
    const { hoard, pool } = open({ store });
    await pool.set('k', 1);
    jest.advanceTimersByTime(1500);
    for (let read = 0; read < 3; read++) await pool.get('k');
    expect(hoard.stats().hitsByLayer).toEqual({ memory: 2, map: 1 });
  });

  it('count evictions of live entries, by the pool that lost them', async () => {
    const { hoard, pool } = open({
      store: memoryDriver({ maxItems: 5 }),
      pools: [{ name: 'a.b' }],
    });
    await pool.set('expired', 1, 1);
    for (let key = 0; key < 4; key++) await hoard.getPool('a.b').namespace('x:=y').set(key, 1);
    jest.advanceTimersByTime(2000);
    for (let key = 0; key < 6; key++) await pool.set(key, 1);
    const { pools } = hoard.stats();
    expect([pools['a.b'].evictions, pools.default.evictions]).toEqual([4, 1]);
  });

  it('count each call that meets a failed store or a refused value', async () => {
    const fail = () => Promise.reject(new Error('down'));
    const driver = { read: fail, write: fail, swap: fail, remove: fail, close: async () => {} };
    const { hoard, pool } = open({ store: { name: 'dead', open: () => driver } });
    await pool.get('k');
    await pool.remember('k', () => 1);
    await pool.set('k', 1);
    await pool.delete('k');
    await pool.clear();
    await expect(pool.increment('k')).rejects.toThrow('down');
    await expect(pool.set('k', () => 1)).rejects.toThrow('function');
    expect(hoard.stats().pools.default).toMatchObject({ errors: 7, misses: 2, sets: 0 });
  });

  it('count the reads of a pool that is turned off as misses', async () => {
    const { hoard, pool } = open({ enabled: false });
    await pool.get('k');
    await pool.remember('k', () => 1);
    expect(hoard.stats()).toMatchObject({ misses: 2, loads: 1, sets: 0, deletes: 0 });
  });

  it('time loads, and estimate what each method saved', async () => {
    const { hoard, pool } = open();
    const report = pool.memoize('report', slow(2000, 'r'));
    const price = pool.memoize('price', (id: number) => slow(10, id)());
    for (let call = 0; call < 4; call++) await report();
    for (let call = 0; call < 198; call++) await price(call % 99);

    const { methods, latency, timeSaved } = hoard.stats().pools.default;
    expect(methods.report).toMatchObject({ hits: 3, misses: 1, loads: 1, timeSaved: 6000 });
    expect(methods.price).toMatchObject({ hits: 99, misses: 99, timeSaved: 990 });
    expect(timeSaved).toBe(6990);
    expect(latency.loads).toMatchObject({ count: 100, mean: 29.9, max: 2000 });
    expect(Math.abs(latency.loads.p99 / 10 - 1)).toBeLessThan(0.09);
    expect(latency.writes.count).toBe(100);
  });

  it('rank keys, with their namespaces', async () => {
    const { hoard, pool } = open({ store: mapDriver() });
    const tenant = pool.namespace('a/b');
    await pool.setMany({ cold: 'x'.repeat(500), warm: 1 });
    await tenant.set('hot:%', 1);
    for (let read = 0; read < 5; read++) await tenant.get('hot:%');
    await pool.get('warm');
    const { hottest, leastUsed, largest } = hoard.stats().pools.default.topKeys;
    expect(hottest).toEqual([
      { namespaces: ['a/b'], key: 'hot:%', hits: 5 },
      { namespaces: [], key: 'warm', hits: 1 },
    ]);
    expect(leastUsed.map(({ key }) => key)).toEqual(['cold', 'warm', 'hot:%']);
    expect(largest[0]).toEqual({ namespaces: [], key: 'cold', bytes: 503 });
  });

  it('do not grow with keys, tags, namespaces or memoized names', async () => {
    const { hoard, pool } = open({ store: memoryDriver({ maxItems: 10 }) });
    const churn = async (from: number) => {
      for (let n = from; n < from + 1500; n++) {
        const cached = pool
          .namespace(n)
          .tagged(n)
          .memoize(`f${n}`, () => 1);
        await cached();
        await cached();
      }
      return objectsIn(hoard.poolFigures()[0][1]);
    };
    const first = await churn(10_000);
    expect(await churn(20_000)).toBeLessThan(first + 100);
    expect(hoard.stats()).toMatchObject({ hits: 3000, misses: 3000 });
  });
});

function objectsIn(root: object): number {
  const seen = new Set([root]);
  for (const object of seen) {
    if (ArrayBuffer.isView(object)) continue;
    const parts = object instanceof Map ? [...object] : Object.values(object);
    for (const part of parts) if (typeof part === 'object' && part) seen.add(part);
  }
  return seen.size;
}
