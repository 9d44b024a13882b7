import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { describe, expect, it } from '@jest/globals';
import {
  ClassSerializerInterceptor,
  Controller,
  Get,
  Header,
  HttpCode,
  NotFoundException,
  Param,
  Post,
  Res,
  UseInterceptors,
} from '@nestjs/common';
import { Exclude } from 'class-transformer';
import { CacheEvict, CacheResponse, fileDriver } from '../../../lib/index.js';
import { Gate } from '../../support/gate.js';
import { PLATFORMS, serve, skip } from './rig.js';

class Account {
  name = 'a';
  since = new Date(0);
  @Exclude() password = 'secret';
}

describe.each(PLATFORMS)('responses on %s', (platform) => {
  it('repeats the status, body and headers of the handler, but not those of middleware', async () => {
    let runs = 0;
    let ids = 0;
    @Controller()
    class Pages {
      @Get()
      @CacheResponse()
      @HttpCode(202)
      @Header('X-Fixed', 'yes')
      page(@Res({ passthrough: true }) response) {
        response.status(203).header('X-Total', '7').header('X-Many', ['a', 'b']);
        response.header('Server-Timing', `${response.getHeader('server-timing')}, db`);
        // Older releases of Fastify do not reach what middleware has set on Node's response.
        (response.raw ?? response).removeHeader('X-Unwanted');
        return { runs: ++runs };
      }
    }
    const { get } = await serve(platform, [Pages], {
      setUp(app) {
        app.enableCors({ origin: true });
        app.use((_request, response, next) => {
          response.setHeader('X-Request-Id', ++ids);
          response.setHeader('Server-Timing', `id${ids}`);
          response.setHeader('X-Unwanted', 'yes');
          next();
        });
      },
    });
    for (const [index, source] of ['MISS', 'HIT'].entries()) {
      const origin = `http://site${index}.test`;
      const { status, body, headers } = await get('/', { origin });
      expect([status, body, headers['x-unwanted']]).toEqual([203, { runs: 1 }, undefined]);
      expect(headers).toMatchObject({
        'x-cache': source,
        'x-fixed': 'yes',
        'x-total': '7',
        'x-many': 'a, b',
        'x-request-id': `${index + 1}`,
        'server-timing': `id${index + 1}, db`,
        'access-control-allow-origin': origin,
        'cache-control': 'no-cache',
        vary: 'Origin',
      });
    }
  });

  it('sends each kind of body as an uncached route does', async () => {
    const bodies = ['text', '', 0, false, null, undefined, [], Buffer.from([0, 255]), new Date(0)];
    @Controller()
    class Bodies {
      @Get('plain/:at') plain(@Param('at') at) {
        return bodies[at];
      }
      @Get('cached/:at') @CacheResponse() cached(@Param('at') at) {
        return bodies[at];
      }
    }
    const { get } = await serve(platform, [Bodies]);
    const shape = ({ status, text, body, headers }) => [
      status,
      text,
      body,
      headers['content-type'],
    ];
    for (const at of bodies.keys()) {
      const [plain, miss, hit] = [
        await get(`/plain/${at}`),
        await get(`/cached/${at}`),
        await get(`/cached/${at}`),
      ];
      expect([shape(miss), shape(hit), hit.headers['x-cache']]).toEqual([
        shape(plain),
        shape(plain),
        'HIT',
      ]);
    }
  });

  it.each(['memory', 'bytes'])('hides an @Exclude field in either order, in %s', async (store) => {
    @Controller()
    class Accounts {
      @Get('inside')
      @UseInterceptors(ClassSerializerInterceptor)
      @CacheResponse()
      inside() {
        return new Account();
      }
      @Get('outside')
      @CacheResponse()
      @UseInterceptors(ClassSerializerInterceptor)
      outside() {
        return new Account();
      }
    }
    const path = await mkdtemp(join(tmpdir(), 'hoard-http-'));
    const { get, app } = await serve(platform, [Accounts], {
      hoard: store === 'bytes' && { store: fileDriver({ path }), storeTimeout: '20s' },
    });
    for (const route of ['/inside', '/outside']) {
      for (const source of ['MISS', 'HIT']) {
        const { body, headers } = await get(route);
        expect([headers['x-cache'], body]).toEqual([
          source,
          { name: 'a', since: new Date(0).toJSON() },
        ]);
      }
    }
    await app.close();
    await rm(path, { recursive: true, maxRetries: 3 });
  });

  it('obeys tags, result tags, keys and the ttl', async () => {
    @Controller()
    @CacheResponse({ ttl: '1m', tags: 'all' })
    class Items {
      @Get('items/:id')
      @CacheResponse({
        key: ({ params }) => params.id,
        tags: ({ params }) => `item:${params.id}`,
        resultTags: (body: any) => body.maker,
      })
      item() {
        return { maker: 'acme' };
      }
      @Post('items/:id') @CacheEvict({ key: (id) => id }) async change(@Param('id') _id: string) {}
    }
    const { sources, manager, client } = await serve(platform, [Items]);
    expect(await sources('/items/1', '/items/1?ignored')).toBe('MISS HIT');
    for (const drop of [
      ...['all', 'item:1', 'acme'].map((tag) => () => manager.invalidateTags(tag)),
      () => client.post('/items/1'),
      async () => skip(61_000),
    ]) {
      await drop();
      expect(await sources('/items/1', '/items/1')).toBe('MISS HIT');
    }
  });

  it('runs the handler once for concurrent requests, and drops a result that was invalidated meanwhile', async () => {
    const gate = new Gate();
    @Controller()
    class Slow {
      @Get() @CacheResponse({ tags: 'slow' }) slow() {
        return gate.pass().then(() => ({ run: gate.arrivals }));
      }
    }
    const { get, arrived, manager, sources } = await serve(platform, [Slow]);
    const responses = Promise.all([get(), get(), get()]);
    await arrived(3);
    await manager.invalidateTags('slow');
    gate.open();
    expect(
      (await responses).map(({ headers, body }) => `${headers['x-cache']} ${body.run}`).sort(),
    ).toEqual(['HIT 1', 'HIT 1', 'MISS 1']);
    expect(await sources('/', '/')).toBe('MISS HIT');
  });

  it('stores only whole, successful responses', async () => {
    @Controller()
    @CacheResponse()
    class Statuses {
      @Get('missing') missing() {
        throw new NotFoundException();
      }
      @Get(':status') status(@Param('status') status, @Res({ passthrough: true }) response) {
        response.status(Number(status));
        return 'body';
      }
    }
    const { get, keys, sources } = await serve(platform, [Statuses]);
    expect((await get('/missing')).status).toBe(404);
    for (const status of [206, 302, 404, 500])
      expect((await get(`/${status}`)).status).toBe(status);
    expect(await keys()).toEqual([]);
    expect(await sources('/204', '/204')).toBe('MISS HIT');
  });

  it('sends a body that cannot be stored, and warns once', async () => {
    @Controller()
    class Odd {
      @Get() @CacheResponse() odd() {
        return { a: 1, helper() {} };
      }
    }
    const { get, warnings, sources } = await serve(platform, [Odd]);
    expect((await get()).body).toEqual({ a: 1 });
    expect(await sources('/', '/')).toBe('MISS MISS');
    expect(warnings).toEqual([expect.stringContaining('Odd.odd was returned but not cached')]);
  });

  it('answers while the store is down', async () => {
    @Controller()
    class Up {
      @Get() @CacheResponse() up() {
        return 'up';
      }
    }
    const store = { name: 'dead', open: () => Promise.reject(new Error('down')) };
    const { get } = await serve(platform, [Up], { hoard: { store } });
    for (const _ of [1, 2])
      expect(await get()).toMatchObject({ text: 'up', headers: { 'x-cache': 'MISS' } });
  });
});
