import { afterEach, beforeEach, describe, expect, it, jest } from '@jest/globals';
import type { INestApplication } from '@nestjs/common';
import { Test } from '@nestjs/testing';
import { HoardTestingModule } from 'nestjs-hoard/testing';
import request from 'supertest';
import { AppModule } from '../src/app.module.js';
import { Categories } from '../src/pools.js';
import { ShopRepository } from '../src/shop.repository.js';

describe('the list of categories', () => {
  let app: INestApplication;

  // The host is part of the key, and supertest picks another port for each request.
  const list = () => request(app.getHttpServer()).get('/categories').set('Host', 'shop.test');

  beforeEach(async () => {
    const moduleRef = await Test.createTestingModule({
      imports: [AppModule, HoardTestingModule.forRoot()],
    }).compile();
    jest.spyOn(moduleRef.get(ShopRepository), 'query').mockResolvedValue();
    app = await moduleRef.createNestApplication().init();
  });

  afterEach(() => app.close());

  it('is one cached response for all visitors, until its pool is cleared', async () => {
    const first = await list().expect(200).expect('X-Cache', 'MISS');
    const second = await list().set('Cookie', 'visitor=7').expect('X-Cache', 'HIT');
    expect(second.body).toEqual(first.body);
    await app.get(Categories).clear();
    await list().expect('X-Cache', 'MISS');
  });

  it('is not sent again to a browser that has it', async () => {
    const { headers } = await list();
    const again = await list().set('If-None-Match', headers.etag);
    expect(again.status).toBe(304);
  });
});
