import { stripVTControlCharacters } from 'node:util';
import { describe, expect, it } from '@jest/globals';
import { createMockPool, hoardMatchers } from '../../lib/entries/testing.js';
import { createHoard } from '../../lib/index.js';
import { Products } from './shop.js';
import { startShop } from './start-shop.js';

expect.extend(hoardMatchers);

function failureOf(assertion: () => void) {
  try {
    assertion();
  } catch (error) {
    return stripVTControlCharacters((error as Error).message);
  }
  throw new Error('The assertion passed.');
}

describe('toHaveCached', () => {
  it('compares as toEqual does, and tells undefined from no value', () => {
    const pool = createMockPool({ 42: { at: new Date(0), ids: new Set([1]) }, none: undefined });
    expect(pool).toHaveCached(42);
    expect(pool).toHaveCached('42', { at: expect.any(Date), ids: new Set([1]) });
    expect(pool).not.toHaveCached(42, { at: new Date(0), ids: new Set([2]) });
    expect(pool).not.toHaveCached(42, undefined);
    expect(pool).toHaveCached('none', undefined);
    expect(pool).not.toHaveCached('other', undefined);
    expect(pool).toHaveCached(expect.stringMatching(/^no/));
    expect(pool).toHaveCached(expect.any(Number), expect.objectContaining({ at: new Date(0) }));
    expect(createMockPool({ 42: 1 })).not.toHaveCached(expect.not.stringContaining('4'));
  });

  it('keeps pools and namespaces apart, while the tester and manager see all', async () => {
    const { tester, manager, products, catalog } = await startShop();
    await products.namespace('a:/b').set('%:=', 2);
    expect(products.namespace('a:/b')).toHaveCached('%:=', 2);
    expect(products.namespace('a').namespace('b')).not.toHaveCached('%:=');
    expect(products).not.toHaveCached('%:=');
    expect(catalog).not.toHaveCached(1);
    expect(tester).toHaveCached('%:=', 2);
    expect(manager).toHaveCached(1, 'desk');
  });

  it('looks into a failed store, but not at what is queued to go', async () => {
    const { tester, products, shop } = await startShop();
    tester.fail();
    expect(products).toHaveCached(1);
    await shop.update(1);
    expect(products).not.toHaveCached(1);
    expect(products).toHaveEvicted(1);
  });

  it('says what is there instead', async () => {
    const { tester, products, shop } = await startShop();
    tester.seed(Products, { 'user:1': { name: 'desk', price: 1 } });
    tester.seed(Products, { 'user:2': 1 }, { namespace: 'acme' });
    expect(failureOf(() => expect(products).toHaveCached('user:2')).split('\n')).toEqual([
      'Expected pool "catalog.products" to have cached the key "user:2".',
      'Elsewhere there is "user:2" in pool "catalog.products" / "acme".',
      'Cached: "1", "user:1".',
      'The nearest is "user:1".',
    ]);
    expect(
      failureOf(() => expect(products).toHaveCached('user:1', { name: 'desk', price: 2 })),
    ).toMatch(/- +"price": 2,\n\+ +"price": 1,/);
    expect(failureOf(() => expect(products).not.toHaveCached(1))).toContain('"1" holds "desk"');
    await shop.update(1);
    expect(failureOf(() => expect(products).toHaveCached(1))).toContain(
      'It was evicted: invalidateTags "product:1", by Shop.update.',
    );
    await products.set(3, 'old', { ttl: '1m', staleIfError: '1h' });
    await tester.advance('11m');
    expect(failureOf(() => expect(products).toHaveCached('user:1'))).toMatch(/expired 6\d.* s ago/);
    expect(failureOf(() => expect(products).toHaveCached(3))).toContain('served stale');
    const loading = shop.find(5);
    expect(failureOf(() => expect(products).toHaveCached(5))).toContain('"await" missing');
    await loading;
  });

  it('keeps a long list short', () => {
    const pool = createMockPool(Array.from({ length: 50 }, (_, key) => [key, key] as const));
    expect(failureOf(() => expect(pool).toHaveCached('x'))).toContain('"9", and 40 more.');
  });
});

describe('toHaveEvicted', () => {
  it('sees a delete or a pull, also after the key is cached again', async () => {
    const { tester, products, catalog } = await startShop();
    await products.deleteMany([2, 3]);
    await products.pull(1);
    await products.set(1, 'again');
    for (const key of [1, 2, 3]) expect(products).toHaveEvicted(key);
    expect(products).not.toHaveEvicted(4);
    expect(catalog).not.toHaveEvicted(1);
    expect(products.namespace('a')).not.toHaveEvicted(1);
    expect(tester).toHaveEvicted(2);
    await tester.reset();
    expect(tester).not.toHaveEvicted(expect.anything());
  });

  it('sees a clear of whatever contains the key, and no other', async () => {
    const { tester, products, catalog, prices, manager } = await startShop();
    await products.namespace('a').clear();
    expect(products.namespace('a').namespace('b')).toHaveEvicted(1);
    expect(products.namespace('b')).not.toHaveEvicted(1);
    await catalog.namespace('a').clear();
    expect(products).not.toHaveEvicted(1);
    await catalog.clear();
    expect(products).toHaveEvicted(1);
    expect(tester).toHaveEvicted(1);
    expect(tester).not.toHaveEvicted(2);
    expect(prices).not.toHaveEvicted(1);
    await manager.clear();
    expect(prices).toHaveEvicted(1);
  });

  it('sees a tag only for the entries that carried it then, and no expiry', async () => {
    const { tester, products, shop } = await startShop();
    await shop.update(2);
    await shop.find(2);
    await shop.update(1);
    expect(products).toHaveEvicted(1);
    expect(failureOf(() => expect(products).toHaveEvicted(2)).split('\n')).toEqual([
      'Expected pool "catalog.products" to have evicted the key "2".',
      'It is still cached, with the tags "product:2".',
      'Evictions so far:',
      '  invalidateTags "product:2", by Shop.update',
      '  invalidateTags "product:1", by Shop.update',
    ]);
    expect(failureOf(() => expect(products).not.toHaveEvicted(1))).toContain('by Shop.update');
    await tester.advance('10m');
    await shop.update(2);
    expect(failureOf(() => expect(products).toHaveEvicted(2))).toContain('It expired');
  });
});

describe('toHaveInvalidatedTag', () => {
  it('sees a tag through any pool', async () => {
    const { tester, products, prices, shop } = await startShop();
    expect(failureOf(() => expect(tester).toHaveInvalidatedTag('a'))).toContain('No tag was');
    await shop.update(1);
    await products.tagged(7).clear();
    expect(prices).toHaveInvalidatedTag('product:1');
    expect(tester).toHaveInvalidatedTag(7);
    expect(tester).toHaveInvalidatedTag(expect.stringMatching(/^product:/));
    expect(failureOf(() => expect(tester).toHaveInvalidatedTag('products:1'))).toContain(
      'The nearest is "product:1".',
    );
    expect(failureOf(() => expect(tester).not.toHaveInvalidatedTag(7))).toContain('but it was');
  });
});

// oxlint-disable-next-line jest/valid-expect -- the caller picks the matcher by name
const expecting = (received: unknown) => expect(received);

describe.each(Object.keys(hoardMatchers))('%s', (matcher) => {
  it('is no call, figure or event', async () => {
    const { tester, products, manager } = await startShop();
    const events: unknown[] = [];
    for (const name of ['hit', 'miss'] as const) manager.on(name, (event) => events.push(event));
    expect(products).toHaveCached(1, 'desk');
    failureOf(() => expecting(products)[matcher](2));
    expect([tester.calls, events]).toEqual([[], []]);
    expect(manager.stats()).toMatchObject({ hits: 0, misses: 0 });
  });

  it('refuses a mistake under .not too', () => {
    const negated = (received: unknown, key: unknown) => () =>
      expecting(received).not[matcher](key);
    expect(negated({}, 1)).toThrow(`${matcher} takes a mock pool`);
    expect(negated(Products, 1)).toThrow('moduleRef.get(ThePool)');
    expect(negated(Promise.resolve(), 1)).toThrow('Promise');
    expect(negated(createHoard().getPool(), 1)).toThrow('has real stores');
    expect(negated(createMockPool(), undefined)).toThrow('non-empty string');
  });
});
