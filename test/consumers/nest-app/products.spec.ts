// A user's test, which every Nest consumer compiles and runs with its own tools.
import { Injectable, Module } from '@nestjs/common';
import { Test, type TestingModule } from '@nestjs/testing';
import { AbstractPool, Cacheable, CacheEvict, CacheManager, HoardModule, Pool } from 'nestjs-hoard';
import * as core from 'nestjs-hoard/core';
import {
  createMockPool,
  hoardMatchers,
  HoardTester,
  HoardTestingModule,
  mockPool,
} from 'nestjs-hoard/testing';
import { firstValueFrom, type Observable, of } from 'rxjs';

class Product {
  constructor(
    readonly name: string,
    readonly added = new Date(0),
  ) {}
}

@Pool({ ttl: '10m' })
class Products extends AbstractPool<Product> {}

@Injectable()
class ProductsService {
  queries = 0;

  constructor(readonly products: Products) {}

  @Cacheable({ pool: Products, key: (id) => id, tags: (id) => `product:${id}` })
  async findOne(id: number): Promise<Product> {
    return new Product(`product ${id}, query ${++this.queries}`);
  }

  @Cacheable({ observable: true })
  count(): Observable<number> {
    return of(++this.queries);
  }

  @CacheEvict({ tags: (id) => `product:${id}` })
  async update(id: number): Promise<number> {
    return id;
  }
}

@Module({ imports: [HoardModule.forRoot({ pools: [Products] })], providers: [ProductsService] })
class AppModule {}

expect.extend(hoardMatchers);

const desk = new Product('desk');
let app: TestingModule;

async function start(...more: ReturnType<typeof HoardTestingModule.forRoot>[]) {
  app = await Test.createTestingModule({ imports: [AppModule, ...more] }).compile();
  return (await app.init()).get(ProductsService);
}

const withDesk = () =>
  HoardTestingModule.forRoot({
    pools: [mockPool(Products, { 42: desk }, { tags: 'product:42' })],
  });

describe('a cached service', () => {
  afterEach(() => app.close());

  it('loads once, and a hit equals the miss', async () => {
    const service = await start();
    const miss = await service.findOne(1);
    expect(await service.findOne(1)).toStrictEqual(miss);
    expect(service.queries).toBe(1);
  });

  it('caches an Observable', async () => {
    const service = await start();
    expect(await firstValueFrom(service.count())).toBe(1);
    expect(await firstValueFrom(service.count())).toBe(1);
  });

  it('serves a mock pool until its tag is invalidated', async () => {
    const service = await start(withDesk());
    expect(await service.findOne(42)).toStrictEqual(desk);
    await service.update(42);
    expect((await service.findOne(42)).name).toBe('product 42, query 1');
  });

  it('is driven by the tester, and judged by the matchers', async () => {
    const service = await start(withDesk());
    const tester = app.get(HoardTester);
    const product = await service.findOne(1);
    await service.update(42);
    expect(tester).toHaveInvalidatedTag('product:42');
    expect(service.products).toHaveCached(1, product);
    await tester.advance('11m');
    expect(service.products).not.toHaveCached(1);
  });

  it('gets its pool by type, with the classes of /core', async () => {
    const { products } = await start(withDesk());
    expect(await products.get(42)).toStrictEqual(desk);
    expect(products).toBeInstanceOf(core.AbstractPool);
    expect(app.get(CacheManager)).toBeInstanceOf(core.CacheManager);
  });
});

describe('a service made with new', () => {
  it('takes a mock pool', async () => {
    const service = new ProductsService(createMockPool({ 42: desk }, Products));
    expect(await service.products.get(42)).toStrictEqual(desk);
  });
});
