import { describe, expect, it } from '@jest/globals';
import { Controller, Get, Header, Headers, Query, Res, VersioningType } from '@nestjs/common';
import { CacheResponse } from '../../../lib/index.js';
import { PLATFORMS, serve } from './rig.js';

@Controller()
@CacheResponse()
class Search {
  @Get() search(@Query() query) {
    return { ...query };
  }
  @Get('words')
  @CacheResponse({ vary: ['Accept-Language', 'X-Api-Key'] })
  words(@Headers('accept-language') language) {
    return { language };
  }
  @Get('declared') @Header('Vary', 'X-Shop') declared() {
    return 'a';
  }
  @Get('undeclared') undeclared(@Res({ passthrough: true }) response) {
    response.header('Vary', 'X-Shop');
    return 'a';
  }
  @Get('tenant') @CacheResponse({ namespace: ({ headers }) => String(headers.tenant) }) tenant() {
    return 'a';
  }
  @Get('own') @CacheResponse({ key: ({ query }) => String(query.key) }) own() {
    return 'own';
  }
}

describe.each(PLATFORMS)('keys on %s', (platform) => {
  it('ignores the order of names, but not of the values of one name', async () => {
    const { sources, keys } = await serve(platform, [Search]);
    expect(await sources('/?a=1&b=2&a=3', '/?b=2&a=1&a=3', '/?a=3&b=2&a=1')).toBe('MISS HIT MISS');
    expect(await keys()).toContainEqual(
      expect.stringMatching(/^Search\.search http:\/\/127\.0\.0\.1:\d+\/\?a=1&a=3&b=2$/),
    );
    expect(await sources('/?c=1&%63=2', '/?%63=2&c=1')).toBe('MISS MISS');
    expect(await sources('/?s[a]=1&s[b]=1', '/?s[b]=1&s[a]=1')).toBe('MISS MISS');
    expect(await sources('/?d=1&e=2', '/?d=1%26e=2')).toBe('MISS MISS');
  });

  it('keeps hosts and very long URLs apart', async () => {
    const { sources } = await serve(platform, [Search]);
    const on = (host): [string, object] => ['/', { host }];
    expect(await sources(on('a.test'), on('b.test'), on('A.test'))).toBe('MISS MISS HIT');
    const long = `/?q=${'x'.repeat(9000)}`;
    expect(await sources(`${long}a`, `${long}b`, `${long}a`)).toBe('MISS MISS HIT');
    const own = `/own?key=${'x'.repeat(9000)}`;
    expect(await sources(`${own}a`, `${own}b`, `${own}a`)).toBe('MISS MISS HIT');
  });

  it('covers the vary headers and names them in Vary, but shows no secret', async () => {
    const { get, keys } = await serve(platform, [Search], {
      setUp: (app) => app.enableCors({ origin: true }),
    });
    for (const source of ['MISS', 'HIT']) {
      for (const language of ['de', 'fr']) {
        const { body, headers } = await get('/words', {
          'accept-language': language,
          'x-api-key': 'hush',
        });
        expect([body.language, headers['x-cache'], headers.vary]).toEqual([
          language,
          source,
          'Origin, Accept-Language, X-Api-Key',
        ]);
      }
    }
    expect(
      (await get('/words', { 'accept-language': 'de', 'x-api-key': 'other' })).headers['x-cache'],
    ).toBe('MISS');
    expect((await keys()).join()).not.toContain('hush');
  });

  it('follows a Vary from @Header or middleware, and refuses one that the handler adds', async () => {
    const { sources, warnings } = await serve(platform, [Search], {
      setUp: (app) =>
        app.use((_request, response, next) => {
          response.setHeader('Vary', 'X-Locale');
          next();
        }),
    });
    expect(
      await sources(
        ['/declared', { 'x-shop': 'a' }],
        ['/declared', { 'x-shop': 'b' }],
        ['/declared', { 'x-shop': 'a' }],
      ),
    ).toBe('MISS MISS HIT');
    expect(
      await sources(
        ['/', { 'x-locale': 'a' }],
        ['/', { 'x-locale': 'b' }],
        ['/', { 'x-locale': 'a' }],
      ),
    ).toBe('MISS MISS HIT');
    expect(await sources('/undeclared', '/undeclared')).toBe('MISS MISS');
    expect(warnings).toEqual([expect.stringContaining('varies by "x-shop"')]);
  });

  it('puts entries in a namespace that can be cleared alone', async () => {
    const { sources, manager } = await serve(platform, [Search]);
    const both = ['a', 'b'].map((tenant): [string, object] => ['/tenant', { tenant }]);
    expect(await sources(...both)).toBe('MISS MISS');
    await manager.getPool().namespace('a').clear();
    expect(await sources(...both)).toBe('MISS HIT');
  });

  it('never sends what something else stored under its key', async () => {
    const { get, manager, warnings } = await serve(platform, [Search]);
    await manager.getPool().set('taken', { body: 'not for you' });
    expect((await get('/own?key=taken')).text).toBe('own');
    expect(warnings).toEqual([expect.stringContaining('holds something other than its response')]);
  });

  it('bypasses a GET with a body', async () => {
    const { client, keys } = await serve(platform, [Search]);
    await client.get('/').send({ a: 1 }).expect(200);
    expect(await keys()).toEqual([]);
  });

  it('keeps apart the versions of one path, even in classes of one name', async () => {
    const versioned = (version: string) => {
      @Controller({ version })
      class Cats {
        @Get() @CacheResponse() list() {
          return { version };
        }
      }
      return Cats;
    };
    const { get } = await serve(platform, [versioned('1'), versioned('2')], {
      setUp: (app) => app.enableVersioning({ type: VersioningType.HEADER, header: 'x-version' }),
    });
    for (const source of ['MISS', 'HIT']) {
      for (const version of ['1', '2']) {
        expect(await get('/', { 'x-version': version })).toMatchObject({
          body: { version },
          headers: { 'x-cache': source },
        });
      }
    }
  });
});
