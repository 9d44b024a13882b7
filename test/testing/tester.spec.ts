import { describe, expect, it } from '@jest/globals';
import { Injectable } from '@nestjs/common';
import { lastValueFrom, NEVER, of, toArray } from 'rxjs';
import { createMockPool, HoardTester } from '../../lib/entries/testing.js';
import { createHoard, StoreError } from '../../lib/index.js';
import { Gate } from '../support/gate.js';
import { Products, Shop } from './shop.js';
import { startShop } from './start-shop.js';

describe('seed', () => {
  it('takes a class, a name or a namespace, and is no call and no figure', async () => {
    const { tester, products, manager } = await startShop();
    tester.seed(Products, { 1: 'new desk', 2: 'chair' });
    tester.seed('catalog.products', new Map([[3, 'lamp']]), { namespace: 'acme' });
    tester.seed(products.namespace('acme').tagged('t'), { 4: 'rug' });
    expect(tester.calls).toEqual([]);
    expect(manager.stats().sets).toBe(0);
    expect([...(await products.getMany([1, 2, 3])).values()]).toEqual(['new desk', 'chair']);
    expect(await products.namespace('acme').get(3)).toBe('lamp');
    expect((await products.namespace('acme').getItem(4)).getTags()).toEqual(['t']);
  });

  it('wins over a running load, and stores all entries or none', async () => {
    const { tester, products } = await startShop();
    const gate = new Gate();
    const loading = products.remember(2, gate.loader('late'));
    await gate.reached;
    tester.seed(Products, { 2: 'seeded' });
    gate.open();
    await loading;
    expect(await products.get(2)).toBe('seeded');
    expect(() => tester.seed(Products, { 3: 'fine', 4: () => 1 })).toThrow('function');
    expect(await products.has(3)).toBe(false);
  });

  it('names each mistake', async () => {
    const { tester, app } = await startShop();
    expect(() => tester.seed('catalog.product', {})).toThrow('nearest is "catalog.products"');
    expect(() => tester.seed(Products, {}, { tag: 't' } as never)).toThrow('nearest is "tags"');
    expect(() => tester.seed(createMockPool(), {})).toThrow('another manager');
    expect(() => tester.fail('fra')).toThrow('nearest is "far"');
    expect(() => tester.advance(5000 as never)).toThrow('with its unit');
    expect(() => tester.advance('-1s')).toThrow('with its unit');
    expect(() => new HoardTester()).toThrow('moduleRef.get(HoardTester)');
    expect(() => HoardTester.of(createHoard())).toThrow('has real stores');
    await app.close();
    expect(() => tester.seed(Products, {})).toThrow('before the app is closed');
  });
});

describe('seedCall', () => {
  it("uses the decorator's key, namespace, ttl and tags", async () => {
    const { tester, shop, manager } = await startShop();
    const search = (tenant = 'acme') => shop.search(tenant, { text: 'a', page: 2 });
    const seed = () => tester.seedCall(shop, 'search', ['acme', { page: 2, text: 'a' }], ['oak']);
    seed();
    expect([await search(), await search('other')]).toEqual([['oak'], ['loaded']]);
    await manager.invalidateTags('oak');
    expect(await search()).toEqual(['loaded']);
    seed();
    await tester.advance('90s');
    expect(await search()).toEqual(['oak']);
    await tester.advance('30s');
    expect(await search()).toEqual(['loaded']);
  });

  it('seeds an inherited method, and the emissions of an Observable', async () => {
    @Injectable()
    class Branch extends Shop {}
    const { tester, shop } = await startShop({}, [Branch]);
    const watch = (id: number) => lastValueFrom(shop.watch(id).pipe(toArray()));
    tester.seedCall(shop, 'watch', [1], 'one');
    tester.seedCall(shop, 'watch', [2], of('a', 'b'));
    expect([await watch(1), await watch(2)]).toEqual([['one'], ['a', 'b']]);
    expect(() => tester.seedCall(shop, 'watch', [3], NEVER)).toThrow('completes at once');
  });

  it('refuses a call that the method would never take from the cache', async () => {
    const { tester, shop } = await startShop();
    const seeding =
      (...args: unknown[]) =>
      () =>
        Reflect.apply(tester.seedCall.bind(tester), null, args);
    expect(seeding(shop, 'fnd', [1], '')).toThrow(
      'Shop has no @Cacheable method "fnd". The nearest is "find"',
    );
    expect(seeding(shop, 'update', [1], '')).toThrow('no @Cacheable method "update"');
    expect(seeding(Shop, 'find', [1], '')).toThrow('takes an instance');
    expect(seeding(shop, 'find', 1, '')).toThrow('as an array');
    expect(seeding(shop, 'search', ['admin', { page: 1 }], ['a'])).toThrow('"when"');
    expect(seeding(shop, 'search', ['acme', { page: 1 }], [])).toThrow('"unless"');
    expect(seeding((await startShop()).shop, 'find', [1], '')).toThrow('another app');
  });
});

describe('calls', () => {
  it('lists the operations of pools, decorators and the manager in order', async () => {
    const { tester, shop, products, manager } = await startShop();
    const before = tester.calls;
    await shop.find(1);
    await products.namespace('acme').setMany({ a: 1, b: 2 }, { tags: 't' });
    await shop.update(1);
    await manager.clear();
    const pool = 'catalog.products';
    const none = { namespaces: [], keys: [], tags: [] };
    expect(tester.calls).toEqual([
      { ...none, name: 'remember', pool, keys: ['1'], tags: ['product:1'], method: 'Shop.find' },
      { name: 'set', pool, namespaces: ['acme'], keys: ['a', 'b'], tags: ['t'] },
      { ...none, name: 'invalidateTags', tags: ['product:1'], method: 'Shop.update' },
      { ...none, name: 'clear' },
    ]);
    expect(before).toEqual([]);
  });
});

describe('fail and recover', () => {
  it('acts as a dead store does, and replays what was queued', async () => {
    const { tester, shop, products, manager } = await startShop();
    tester.seed(Products, { 2: 'chair' });
    tester.fail();
    for (let call = 0; call < 5; call++) expect(await shop.find(2)).toBe('loaded 2');
    expect(await products.set(3, 'lamp')).toBe(false);
    expect(await products.invalidateTags('product:1')).toBe(false);
    await expect(products.increment('n')).rejects.toThrow(StoreError);
    await expect(products.keys().next()).rejects.toThrow(StoreError);
    expect((await manager.health()).stores.default).toMatchObject({ breaker: 'open' });
    await tester.recover();
    expect((await manager.health()).status).toBe('up');
    expect([...(await products.getMany([1, 2, 3]))]).toEqual([[2, 'chair']]);
  });

  it('is over at once for the next call', async () => {
    const { tester, products } = await startShop();
    tester.fail();
    for (let call = 0; call < 5; call++) await products.delete(1);
    void tester.recover();
    expect(await products.add(1, 'new')).toBe(true);
  });

  it('fails one store by name, and heeds onStoreError', async () => {
    const { tester, products, prices } = await startShop({ onStoreError: 'throw' });
    tester.fail('far');
    await expect(prices.get(1)).rejects.toThrow('until tester.recover()');
    expect(await products.get(1)).toBe('desk');
    await tester.recover('far');
    expect(await prices.set(1, 5)).toBe(true);
  });
});

describe('reset', () => {
  it('goes back to the seeds as they were given, with whole lifetimes', async () => {
    const { tester, shop, products, prices } = await startShop();
    const chair = { legs: 4 };
    tester.seed(Products, { 2: chair });
    tester.seedCall(shop, 'find', [3], 'lamp');
    chair.legs = 3;
    await prices.set(1, 5);
    await prices.lock('import', '1 day').acquire();
    await products.clear();
    await tester.advance('1h');
    await tester.reset();
    expect(tester.calls).toEqual([]);
    await tester.advance('9m');
    expect([...(await products.getMany([1, 2, 3])).values()]).toEqual([
      'desk',
      { legs: 4 },
      'lamp',
    ]);
    expect([await prices.has(1), await prices.lock('import').exists()]).toEqual([false, false]);
    await tester.reset({ forgetSeeds: true });
    expect([...(await products.getMany([1, 2, 3])).keys()]).toEqual([1]);
    expect(await products.set(4, 'rug', new Date(Date.now() + 60_000))).toBe(true);
    expect(await products.get(4)).toBe('rug');
  });

  it('ends an outage, whose queued invalidations spare the seeds', async () => {
    const { tester, shop, products } = await startShop();
    tester.fail();
    for (let call = 0; call < 5; call++) await products.delete(1);
    await shop.update(1);
    await tester.reset();
    await tester.advance('1s');
    expect(await products.get(1)).toBe('desk');
  });

  it('keeps out a load that began before it', async () => {
    const { tester, products } = await startShop();
    const gate = new Gate();
    const loading = products.remember(2, gate.loader('old'));
    await gate.reached;
    await tester.reset();
    expect(await products.remember(2, () => 'new')).toBe('new');
    gate.open();
    await loading;
    expect(await products.get(2)).toBe('new');
  });
});
