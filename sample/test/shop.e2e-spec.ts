import { afterEach, beforeEach, describe, expect, it, jest } from '@jest/globals';
import type { INestApplication } from '@nestjs/common';
import { Test } from '@nestjs/testing';
import { hoardMatchers, HoardTester, HoardTestingModule, mockPool } from 'nestjs-hoard/testing';
import request from 'supertest';
import { AppModule } from '../src/app.module.js';
import { Products } from '../src/pools.js';
import { ProductsService } from '../src/products/products.service.js';
import { ShopRepository } from '../src/shop.repository.js';

expect.extend(hoardMatchers);

const cachedDesk = { id: 1, categoryId: 1, name: 'Cached desk', price: 1, updatedAt: new Date(0) };

describe('the shop', () => {
  let app: INestApplication;
  let tester: HoardTester;
  let products: Products;
  let query: jest.Spied<() => Promise<void>>;

  const get = (path: string) => request(app.getHttpServer()).get(path);
  const patch = (path: string, body: object) => request(app.getHttpServer()).patch(path).send(body);
  const namesIn = async (category: number) =>
    (await get(`/categories/${category}/products`)).body.map(({ name }) => name);

  beforeEach(async () => {
    const pools = [mockPool(Products, { 1: cachedDesk }, { tags: 'product:1' })];
    const moduleRef = await Test.createTestingModule({
      imports: [AppModule, HoardTestingModule.forRoot({ pools })],
    }).compile();
    query = jest.spyOn(moduleRef.get(ShopRepository), 'query').mockResolvedValue();
    tester = moduleRef.get(HoardTester);
    products = moduleRef.get(Products);
    app = await moduleRef.createNestApplication().init();
  });

  afterEach(() => app.close());

  it('serves a cached product without a query', async () => {
    expect((await get('/products/1')).body.name).toBe('Cached desk');
    expect(query).not.toHaveBeenCalled();
  });

  it('queries any other product once', async () => {
    const first = await get('/products/2').expect(200);
    expect(products).toHaveCached(2, expect.objectContaining({ name: 'Swivel chair' }));
    expect((await get('/products/2')).body).toEqual(first.body);
    expect(query).toHaveBeenCalledTimes(1);
  });

  it('serves the new price after an update', async () => {
    await patch('/products/1', { price: 199 }).expect(200);
    expect(products).toHaveEvicted(1);
    expect((await get('/products/1')).body).toMatchObject({ name: 'Oak desk', price: 199 });
  });

  it('refreshes both listings when a product moves', async () => {
    expect(await namesIn(1)).toEqual(['Oak desk', 'Swivel chair']);
    expect(await namesIn(2)).toEqual(['Desk lamp']);
    await patch('/products/2', { categoryId: 2 }).expect(200);
    expect(tester).toHaveInvalidatedTag('category:2');
    expect(await namesIn(1)).toEqual(['Oak desk']);
    expect(await namesIn(2)).toEqual(['Swivel chair', 'Desk lamp']);
  });

  it('queries a product again after ten minutes', async () => {
    tester.seedCall(app.get(ProductsService), 'findOne', [2], { ...cachedDesk, id: 2 });
    await tester.advance('9m');
    expect((await get('/products/2')).body.name).toBe('Cached desk');
    await tester.advance('1m');
    expect((await get('/products/2')).body.name).toBe('Swivel chair');
  });

  it('sells on while the cache is down, and has no old price afterwards', async () => {
    app.useLogger(false);
    tester.fail();
    await patch('/products/1', { price: 199 }).expect(200);
    expect((await get('/products/1')).body.price).toBe(199);
    await tester.recover();
    expect((await get('/products/1')).body.price).toBe(199);
  });

  it('does not cache a 404', async () => {
    await get('/products/9').expect(404);
    await get('/products/9').expect(404);
    expect(query).toHaveBeenCalledTimes(2);
    expect(products).not.toHaveCached(9);
  });

  it('keeps the entry when an update is refused', async () => {
    await patch('/products/1', { price: 'free' }).expect(400);
    await patch('/products/1', { categoryId: 9 }).expect(404);
    expect((await get('/products/1')).body.name).toBe('Cached desk');
  });
});
