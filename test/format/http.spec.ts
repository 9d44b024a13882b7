import { expect, it } from '@jest/globals';
import { Controller, Get, Param } from '@nestjs/common';
import { Cacheable, CacheResponse, HoardSessionStore } from '../../lib/index.js';
import { serve } from '../http/response/rig.js';
import { call } from '../http/sessions/web-app.js';
import { managersAtThatTime, recordsIn, storeOver } from './fixtures.js';

const open = managersAtThatTime();

it('reads and ends a session of format 1', async () => {
  const pool = open({ store: storeOver(recordsIn('session.tsv')) }).getPool();
  const sessions = new HoardSessionStore(pool);
  expect(await call(sessions, 'get', 'session-id')).toMatchObject({
    cookie: { originalMaxAge: 3_600_000, httpOnly: true, path: '/' },
    user: 'user:7',
    basket: [42],
  });
  await sessions.invalidateTags('user:7');
  expect(await call(sessions, 'get', 'session-id')).toBeNull();
});

it('serves a response and a method result of format 1', async () => {
  @Controller()
  class Products {
    @Get('products/:id')
    @CacheResponse({ ttl: '1h', vary: ['x-shop', 'x-token'] })
    show(@Param('id') id: string) {
      return `The response for ${id} was a miss.`;
    }

    @Cacheable({ ttl: '1h' })
    async find(id: number, filter: object) {
      return ['It was a miss.', id, filter];
    }
  }
  const hoard = { store: storeOver(recordsIn('response.tsv')) };
  const { app, get } = await serve('express', [Products], { hoard });
  const request = { host: 'shop.test', 'x-shop': 'de', 'x-token': 'abc' };
  const { status, headers, body } = await get('/products/42?b=2&a=1', request);
  expect([status, headers['x-origin'], body]).toEqual([203, 'Assam', { id: '42', name: 'Tea' }]);
  expect(await app.get(Products).find(42, { inStock: true })).toBe('Tea');
});
