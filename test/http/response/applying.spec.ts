import { Readable } from 'node:stream';
import { describe, expect, it } from '@jest/globals';
import { ApolloDriver } from '@nestjs/apollo';
import {
  Controller,
  Get,
  Param,
  Post,
  Redirect,
  Render,
  Res,
  Sse,
  StreamableFile,
  UseInterceptors,
} from '@nestjs/common';
import { APP_INTERCEPTOR } from '@nestjs/core';
import { AbstractGraphQLDriver, GraphQLModule, Int, Query, Resolver } from '@nestjs/graphql';
import { graphql } from 'graphql';
import { map, of } from 'rxjs';
import { CacheManager, CacheResponse, HttpCacheInterceptor, NoCache } from '../../../lib/index.js';
import { sessionDriver } from '../../../lib/index.js';
import { Gate } from '../../support/gate.js';
import { PLATFORMS, serve, until } from './rig.js';

const asProvider = { providers: [{ provide: APP_INTERCEPTOR, useClass: HttpCacheInterceptor }] };
const fromApp = { setUp: (app) => app.useGlobalInterceptors(app.get(HttpCacheInterceptor)) };
const asInstance = {
  setUp: (app) => app.useGlobalInterceptors(new HttpCacheInterceptor(app.get(CacheManager))),
};

describe.each(PLATFORMS)('applying the cache on %s', (platform) => {
  it.each([
    ['APP_INTERCEPTOR', asProvider],
    ['app.get', fromApp],
    ['new', asInstance],
  ])('caches each route once through %s, but for @NoCache', async (_name, extras) => {
    let passes = 0;
    const counting = {
      intercept: (_context, next) =>
        next.handle().pipe(map((body) => `${String(body)} ${++passes}`)),
    };
    @Controller()
    class Open {
      @Get('plain') plain() {
        return of('a');
      }
      @Get('live') @NoCache() live() {
        return 'a';
      }
      @Get('again') @UseInterceptors(HttpCacheInterceptor) again() {
        return 'a';
      }
      @Get('own') @CacheResponse({ pool: 'pages' }) @UseInterceptors(counting) own() {
        return 'a';
      }
      @Post('plain') post() {
        return 'a';
      }
    }
    @Controller('closed')
    @NoCache()
    class Closed {
      @Get() plain() {
        return 'a';
      }
      @Get('but') @CacheResponse() but() {
        return 'a';
      }
    }
    const { get, sources, keys, client, manager } = await serve(platform, [Open, Closed], {
      ...extras,
      hoard: { pools: [{ name: 'pages' }], whileLoading: 'soon' },
    });
    const twice = (path) => sources(path, path);
    for (const path of ['/plain', '/again', '/own', '/closed/but'])
      expect(await twice(path)).toBe('MISS HIT');
    for (const path of ['/live', '/closed']) expect(await twice(path)).toBe('- -');
    expect((await client.post('/plain')).headers['x-cache']).toBeUndefined();
    expect((await get('/own')).text).toBe('a 3');
    expect([(await keys()).length, (await keys('pages')).length]).toEqual([3, 1]);
    expect(JSON.stringify(manager.stats())).toContain('"Open.own"');
  });

  it('offers the interceptor to app.get, in an app without @CacheResponse', async () => {
    @Controller()
    class Plain {
      @Get() page() {
        return 'a';
      }
    }
    const { sources } = await serve(platform, [Plain], fromApp);
    expect(await sources('/', '/')).toBe('MISS HIT');
  });

  it('leaves streams, @Res, events and redirects as they are', async () => {
    let runs = 0;
    @Controller()
    @CacheResponse()
    class Raw {
      @Get('file') file() {
        return new StreamableFile(Readable.from([`run ${++runs}`]), { type: 'text/plain' });
      }
      @Get('own') own(@Res() response) {
        response.send(`run ${++runs}`);
      }
      @Sse('events') events() {
        return of({ data: 'first' }, { data: `run ${++runs}` });
      }
      @Get('moved') @Redirect() moved() {
        return { url: `/run ${++runs}` };
      }
    }
    const { get, keys, warnings } = await serve(platform, [Raw], asProvider);
    let expected = 0;
    for (const path of ['/file', '/own', '/events', '/moved'].flatMap((each) => [each, each])) {
      const { text, headers } = await get(path);
      expect(decodeURI(headers.location ?? text)).toContain(`run ${++expected}`);
      expect(headers['x-cache']).toBeUndefined();
    }
    expect((await get('/events')).text).toContain('data: first');
    expect([await keys(), warnings]).toEqual([[], []]);
  });

  it('does not queue the requests of a route that has only ever streamed', async () => {
    const gate = new Gate();
    @Controller()
    class Downloads {
      @Get(':name')
      @CacheResponse()
      async file(@Param('name') name) {
        if (name === 'slow') await gate.pass();
        return name === 'list' ? [] : new StreamableFile(Buffer.from(name), { type: 'text/plain' });
      }
    }
    const { get, sources } = await serve(platform, [Downloads], { hoard: { maxWait: '1h' } });
    await get('/first');
    const both = Promise.all([get('/slow'), get('/slow')]);
    await until(() => gate.arrivals === 2);
    gate.open();
    expect((await both).map(({ text }) => text)).toEqual(['slow', 'slow']);
    expect(await sources('/list', '/list', '/first', '/list')).toBe('MISS MISS - HIT');
  });

  it('renders a template from the cached result, unless the handler sets locals', async () => {
    let runs = 0;
    @Controller()
    @CacheResponse()
    class Views {
      @Get() @Render('page') page() {
        return { run: ++runs };
      }
      @Get('locals') @Render('page') locals(@Res({ passthrough: true }) response) {
        response.locals = { title: 'a' };
        return {};
      }
    }
    const { get, sources } = await serve(platform, [Views], {
      setUp(app) {
        app.getHttpAdapter().render = (response, view, model) =>
          response.send(`${view} ${model.run}`);
      },
    });
    expect([(await get()).text, (await get()).text]).toEqual(['page 1', 'page 1']);
    expect(await sources('/locals', '/locals')).toBe('MISS MISS');
  });

  it('leaves a GraphQL resolver alone', async () => {
    let runs = 0;
    @Resolver()
    class Counter {
      @Query(() => Int) @CacheResponse() count() {
        return ++runs;
      }
    }
    // Apollo's Fastify integration is one more package, so there the schema is run from a route.
    class InProcessDriver extends AbstractGraphQLDriver {
      async start({ schema }: any) {
        this.httpAdapterHost.httpAdapter.get('/graphql', async (req: any, reply: any) => {
          reply.send(await graphql({ schema, source: req.query.query, contextValue: { req } }));
        });
      }
      async stop() {}
    }
    const driver = platform === 'express' ? ApolloDriver : InProcessDriver;
    const { get } = await serve(platform, [], {
      imports: [GraphQLModule.forRoot<any>({ driver, autoSchemaFile: true })],
      providers: [Counter, ...asProvider.providers],
    });
    for (const count of [1, 2]) {
      const { body, headers } = await get('/graphql?query={count}', {
        'apollo-require-preflight': '1',
      });
      expect([body, headers['x-cache']]).toEqual([{ data: { count } }, undefined]);
    }
  });
});

describe('mistakes', () => {
  it.each([
    [{ tll: 1 }, 'Unknown option "tll" for @CacheResponse on Pages.page'],
    [{ whileLoading: 1 }, 'Unknown option "whileLoading"'],
    [{ ttl: 'soon' }, 'A ttl cannot be "soon"'],
    [{ pool: undefined }, 'circular import'],
    [{ key: '' }, 'A key must be'],
    [{ vary: 'a, b' }, 'Option "vary" must be the name of a request header'],
    [{ vary: ['*'] }, 'Option "vary"'],
    [{ user: 'id' }, 'Option "user" must be a function'],
    [{ user: async () => 1 }, 'cannot be async'],
    [{ user: () => 1, public: true }, 'both "public" and "user"'],
  ])('refuses %j where the class is defined', (options: any, message) => {
    expect(() => {
      class Pages {
        @CacheResponse(options) page() {}
      }
      return Pages;
    }).toThrow(message);
  });

  it('fails at start-up for an unknown pool', async () => {
    @Controller()
    class Pages {
      @Get() @CacheResponse({ pool: 'defalt' }) page() {}
    }
    await expect(serve('express', [Pages])).rejects.toThrow(
      /@CacheResponse on Pages.page: .*"default"/,
    );
  });

  it('fails at start-up for a pool in the session, which is saved before the response', async () => {
    @Controller()
    class Pages {
      @Get() @CacheResponse() page() {}
    }
    await expect(serve('express', [Pages], { hoard: { store: sessionDriver() } })).rejects.toThrow(
      /@CacheResponse on Pages.page: .*"default" lives in a session/,
    );
  });

  it('says how to construct the interceptor', () => {
    expect(() => new (HttpCacheInterceptor as any)()).toThrow('app.get(HttpCacheInterceptor)');
  });
});
