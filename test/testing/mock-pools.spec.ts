import { describe, expect, it, jest } from '@jest/globals';
import { Injectable, Module } from '@nestjs/common';
import { createMockPool, HoardTestingModule, mockPool } from '../../lib/entries/testing.js';
import { AbstractPool, Cacheable, CacheEvict, CacheManager } from '../../lib/index.js';
import { getPoolToken, HoardModule, Pool } from '../../lib/index.js';
import { boot, compile } from '../support/nest-app.js';

@Pool({ ttl: '10m', store: 'far' })
class Catalog extends AbstractPool {}
class Products extends Catalog {}

@Injectable()
class Service {
  constructor(readonly products: Products) {}

  @Cacheable({ pool: Products, key: (id) => id })
  async find(_id: number) {
    return 'loaded';
  }

  @CacheEvict({ tags: 'stock' })
  async restock() {}
}

const open = jest.fn(() => Promise.reject(new Error('must not be opened')));
const real = { store: { name: 'real', open }, stores: { far: { name: 'real', open } } };

describe('HoardTestingModule', () => {
  const testing = HoardTestingModule.forRoot({ pools: [mockPool(Products, { 42: 'desk' })] });
  const root = HoardModule.forRoot({ ...real, pools: [Products] });
  @Module({
    imports: [
      HoardModule.forRootAsync({ useFactory: async () => real }),
      HoardModule.forFeature([Products]),
    ],
  })
  class AsyncApp {}

  it.each([
    ['after the real module', [root, testing]],
    ['before the real module', [testing, root]],
    ['beside an async root with a feature', [AsyncApp, testing]],
    ['alone', [testing]],
    ['alone with a feature', [HoardModule.forFeature([Products]), testing]],
  ])('serves seeded entries from memory, %s', async (_, imports) => {
    const app = await boot({ imports, providers: [Service] });
    const service = app.get(Service);
    expect([await service.find(42), await service.find(1)]).toEqual(['desk', 'loaded']);
    expect(service.products).toBe(app.get(CacheManager).getPool(Products));
    await app.get(Catalog).clear();
    expect(await service.find(42)).toBe('loaded');
    expect(open).not.toHaveBeenCalled();
  });

  it('seeds by name, with tags and in a namespace', async () => {
    const pools = [
      mockPool('catalog.products', [[1, 'desk']], { tags: 'stock' }),
      mockPool(Products, new Map([[1, 'lamp']]), { namespace: 'a' }),
    ];
    const imports = [root, HoardTestingModule.forRoot({ pools })];
    const service = (await compile({ imports, providers: [Service] })).get(Service);
    expect(await service.find(1)).toBe('desk');
    await service.restock();
    expect(await service.find(1)).toBe('loaded');
    expect(await service.products.namespace('a').get(1)).toBe('lamp');
  });

  it('makes a named pool when alone, and takes it for a typo beside the real module', async () => {
    const typo = HoardTestingModule.forRoot({ pools: [mockPool('catalogue', { a: 1 })] });
    expect(await (await compile({ imports: [typo] })).get(getPoolToken('catalogue')).get('a')).toBe(
      1,
    );
    await expect(compile({ imports: [root, typo] })).rejects.toThrow(/nearest is "catalog"/);
  });

  it('lays its options over the real ones', async () => {
    const app = await compile({
      imports: [
        HoardModule.forRoot({ enabled: false }),
        HoardTestingModule.forRoot({ enabled: true, pools: [mockPool('default', { a: 1 })] }),
      ],
    });
    expect(await app.get(getPoolToken()).get('a')).toBe(1);
  });
});

describe('createMockPool', () => {
  it('is the real engine, with a copy of its entries', async () => {
    const seeded = { list: [1] };
    const pool = createMockPool({ seeded, count: 4 });
    seeded.list.push(2);
    expect(await pool.get('seeded')).toEqual({ list: [1] });
    expect(await pool.increment('count')).toBe(5);
    await pool.clear();
    expect(await pool.has('seeded')).toBe(false);
  });

  it('stands in for a pool class, whose ttl follows fake timers', async () => {
    jest.useFakeTimers();
    try {
      const products = createMockPool({ 42: 'desk' }, Products);
      expect(products).toBeInstanceOf(Products);
      jest.advanceTimersByTime(599_999);
      expect(await products.remember(42, () => 'loaded')).toBe('desk');
      jest.advanceTimersByTime(1);
      expect(await products.remember(42, () => 'loaded')).toBe('loaded');
      expect(jest.getTimerCount()).toBe(0);
    } finally {
      jest.useRealTimers();
    }
  });

  it('refuses at once a value that no store would take', () => {
    expect(() => createMockPool({ bad: { callback() {} } })).toThrow(/value.callback/);
  });
});
