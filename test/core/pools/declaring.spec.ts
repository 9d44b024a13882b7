import { describe, expect, it } from '@jest/globals';
import { AbstractPool, memoryDriver, Pool } from '../../../lib/entries/core.js';
import { byteStore } from '../values/byte-store.js';
import { failure, keysOf, open, START, useFakeTime } from './managers.js';

@Pool({ ttl: '10m', tags: 'shop' })
class Catalog extends AbstractPool {}
class TopProducts extends Catalog {
  first() {
    return this.get(1);
  }
}
@Pool({ name: 'far', store: 'other', ttl: null, tags: 'remote' })
class Remote extends Catalog {}
class HTTPCache extends Remote {}

useFakeTime();

describe('names', () => {
  it('follow the classes, and ancestors come with their children', () => {
    const { hoard } = open({ stores: { other: '' }, pools: [TopProducts, HTTPCache, TopProducts] });
    expect(hoard.pools()).toEqual([
      'default',
      'catalog',
      'catalog.top_products',
      'catalog.far',
      'catalog.far.http_cache',
    ]);
    expect(hoard.getPool('catalog.top_products')).toBe(hoard.getPool(TopProducts));
  });

  it('belong to one pool each', () => {
    const Twin = class Catalog extends AbstractPool {};
    for (const other of [Twin, { name: 'catalog' }]) {
      expect(() => open({ pools: [Catalog, other] })).toThrow(
        failure('ConfigurationError', 'Two different pools are named "catalog"'),
      );
    }
    expect(() => open({ pools: [Catalog] }).hoard.getPool(Twin)).toThrow('not registered');
  });

  it('must be registered', () => {
    const { hoard } = open({ pools: [Catalog] });
    expect(() => hoard.getPool('catlog')).toThrow(failure('NoSuchPoolError', 'is "catalog"'));
    expect(() => hoard.getPool(TopProducts)).toThrow(failure('NoSuchPoolError', '"pools"'));
  });
});

it('explains a pool that is made or decorated wrongly', () => {
  const wrong = (...parts: string[]) => failure('ConfigurationError', ...parts);
  expect(() => new Catalog()).toThrow(wrong('"new"', 'getPool(Catalog)', 'createMockPool'));
  expect(() => Pool(Catalog as any)).toThrow(wrong('@Pool()'));
  expect(() => Pool({ name: 'a.b' })(class extends AbstractPool {})).toThrow(wrong('"a.b"'));
  expect(() => Pool({ tll: 1 } as any)(class extends AbstractPool {})).toThrow(wrong('is "ttl"'));
});

it("inherits the nearest ttl, and every ancestor's tags", async () => {
  const named = [{ name: 'catalog.search.recent' }, { name: 'catalog.search', ttl: 5 }];
  const pools = [TopProducts, HTTPCache, ...named];
  const { hoard } = open({ ttl: 1, stores: { other: '' }, pools });
  const optionsOf = async (name: string) => {
    await hoard.getPool(name).set('key', 1);
    const item = await hoard.getPool(name).getItem('key');
    return [item.getExpiration(), ...item.getTags()];
  };
  expect(await optionsOf('default')).toEqual([new Date(START + 1000)]);
  expect(await optionsOf('catalog.top_products')).toEqual([new Date(START + 600_000), 'shop']);
  expect(await optionsOf('catalog.far.http_cache')).toEqual([null, 'shop', 'remote']);
  expect(await optionsOf('catalog.search.recent')).toEqual([new Date(START + 5000), 'shop']);
});

it('keeps a child in its own store, and clears it with its parent', async () => {
  const options = { stores: { other: byteStore() }, pools: [HTTPCache] };
  const { hoard, pool } = open({ ...options, store: memoryDriver() });
  const elsewhere = open(options).hoard;
  const all = [pool, hoard.getPool(Catalog), hoard.getPool(HTTPCache)];
  await Promise.all(all.map((each) => each.set('key', 1)));
  expect(await elsewhere.getPool(HTTPCache).has('key')).toBe(true);
  expect(await elsewhere.getPool(Catalog).has('key')).toBe(false);

  await hoard.getPool(Catalog).clear();
  expect(await Promise.all(all.map((each) => each.has('key')))).toEqual([true, false, false]);
});

it("gives namespaces and views the class's methods, and keeps them apart from children", async () => {
  const { hoard } = open({ pools: [TopProducts] });
  const tenant = hoard.getPool(TopProducts).namespace('tenant').tagged('a');
  await tenant.set(1, 'desk');
  expect(await tenant.first()).toBe('desk');
  const lookalike = hoard.getPool(Catalog).namespace('top_products').namespace('tenant');
  expect(await lookalike.has(1)).toBe(false);
});

describe('enabled: false', () => {
  it('misses and stores nothing', async () => {
    const store = byteStore();
    const live = open({ store }).pool;
    const { pool } = open({ store, enabled: false });
    await live.set('key', 'cached');
    expect(await pool.get('key')).toBeUndefined();
    expect(await pool.remember('key', () => 'loaded')).toBe('loaded');
    expect([...(await pool.rememberMany([1, 2], () => new Map([[1, 'a']])))]).toEqual([[1, 'a']]);
    expect([await pool.set('new', 1), await pool.touch('key', 1)]).toEqual([false, false]);
    expect(await keysOf(pool)).toEqual([]);
    expect([...(await live.getMany(['key', 'new', 1]))]).toEqual([['key', 'cached']]);
  });

  it('still invalidates, counts and locks', async () => {
    const store = byteStore();
    const live = open({ store }).pool;
    const { pool } = open({ store, enabled: false });
    await live.setMany({ a: 1, b: 1 });
    await live.set('c', 1, { tags: 'tag' });
    await Promise.all([pool.delete('a'), pool.set('b', 2), pool.invalidateTags('tag')]);
    expect((await live.getMany(['a', 'b', 'c'])).size).toBe(0);
    expect([await pool.increment('n'), await pool.increment('n')]).toEqual([1, 2]);
    expect([await pool.lock('l').acquire(), await live.lock('l').acquire()]).toEqual([true, false]);
  });

  it("is inherited, and only a parent pool's can be overruled", async () => {
    const pools = [{ name: 'a', enabled: false }, { name: 'a.b' }, { name: 'a.c', enabled: true }];
    const { hoard } = open({ pools });
    expect(await hoard.getPool('a.b').set('key', 1)).toBe(false);
    expect(await hoard.getPool('a.c').set('key', 1)).toBe(true);
    expect(await open({ pools, enabled: false }).hoard.getPool('a.c').set('key', 1)).toBe(false);
  });
});
