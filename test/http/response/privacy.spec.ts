import fastifySession from '@fastify/session';
import { describe, expect, it } from '@jest/globals';
import {
  Controller,
  ForbiddenException,
  Get,
  Header,
  Headers,
  InternalServerErrorException,
  Req,
  Res,
  StreamableFile,
  UseGuards,
  UseInterceptors,
} from '@nestjs/common';
import session from 'express-session';
import { CacheResponse } from '../../../lib/index.js';
import { Gate } from '../../support/gate.js';
import { PLATFORMS, serve, signIn } from './rig.js';

const user = (request) => request.user?.id;
const as = (name?: string) => (name ? { 'x-user': name } : {});

@Controller()
@UseGuards(signIn)
class Profile {
  @Get('me') @CacheResponse() me(@Req() request) {
    return { user: user(request) };
  }
  @Get('mine') @CacheResponse({ user }) mine(@Req() request) {
    return { user: user(request) };
  }
  @Get('keyed') @CacheResponse({ user, key: 'me' }) keyed(@Req() request) {
    return { user: user(request) };
  }
  @Get('kept')
  @CacheResponse({ user })
  @Header('Cache-Control', 'public, max-age=5, s-maxage=9')
  kept() {
    return 'a';
  }
  @Get('news') @CacheResponse({ public: true }) @Header('Cache-Control', 'max-age=5') news() {
    return 'a';
  }
  @Get('staff')
  @CacheResponse({ public: true })
  @UseGuards({ canActivate: (context) => user(context.getArgs()[0]) === 'staff' })
  staff() {
    return 'a';
  }
  @Get('object') @CacheResponse({ user: (request: any) => request.user }) object() {
    return 'a';
  }
  @Get('when') @CacheResponse({ when: ({ query }) => !query.preview }) when() {
    return 'a';
  }
}

describe.each(PLATFORMS)('privacy on %s', (platform) => {
  it.each([
    ['/me', '- - HIT'],
    ['/mine', 'HIT HIT HIT'],
    ['/keyed', 'HIT HIT HIT'],
  ])('shares no body of %s between two users and an anonymous caller', async (path, second) => {
    const { get, sources } = await serve(platform, [Profile]);
    const names = ['a', 'null', undefined];
    for (const name of [...names, ...names])
      expect((await get(path, as(name))).body.user).toBe(name);
    expect(await sources(...names.map((name): [string, object] => [path, as(name)]))).toBe(second);
  });

  it('bypasses the cache for credentials that name no user, unless the route is public', async () => {
    const { sources } = await serve(platform, [Profile]);
    const both = (path) =>
      sources(path, [path, { authorization: 'Bearer a' }], [path, { cookie: 'a=1' }]);
    expect([await both('/me'), await both('/mine'), await both('/news')]).toEqual([
      'MISS - -',
      'MISS - -',
      'MISS HIT HIT',
    ]);
    expect(await sources('/when?preview=1', '/when', '/when')).toBe('- MISS HIT');
  });

  it('bypasses the cache for a user that middleware set', async () => {
    const { sources } = await serve(platform, [Profile], {
      setUp: (app) =>
        app.use((request, _response, next) => {
          request.user = { id: 1 };
          next();
        }),
    });
    expect(await sources('/me', '/me')).toBe('- -');
  });

  it('runs guards on a hit, and refuses a user that is no key', async () => {
    const { get } = await serve(platform, [Profile]);
    await get('/staff', as('staff'));
    expect((await get('/staff', as('staff'))).headers['x-cache']).toBe('HIT');
    expect((await get('/staff', as('guest'))).status).toBe(403);
    expect((await get('/object', as('a'))).status).toBe(500);
  });

  it("marks a user's response private, whatever the route says", async () => {
    const { get } = await serve(platform, [Profile]);
    const control = async (path) => (await get(path, as('a'))).headers['cache-control'];
    for (const _ of ['miss', 'hit']) {
      expect([await control('/mine'), await control('/kept'), await control('/news')]).toEqual([
        'private, no-cache',
        'private, max-age=5',
        'max-age=5',
      ]);
    }
  });

  it("marks a user's response private also where it passes the cache by", async () => {
    @Controller()
    @UseGuards(signIn)
    @CacheResponse({ user, when: ({ query }) => !query.fresh })
    class Own {
      @Get() @Header('Cache-Control', 'public, s-maxage=9') page() {
        return 'a';
      }
      @Get('late') late(@Res({ passthrough: true }) response) {
        response.header('Cache-Control', 'public');
        return 'a';
      }
      @Get('file') @Header('Cache-Control', 'public') file() {
        return new StreamableFile(Buffer.from('a'));
      }
    }
    const { get } = await serve(platform, [Own]);
    const responses = [
      await get('/?fresh=1', as('a')),
      await get('/', { cookie: 'a=1' }),
      await get('/late?fresh=1', as('a')),
      await get('/file', as('a')),
    ];
    expect(responses.map(({ headers }) => headers['cache-control'])).toEqual(
      Array(4).fill('private'),
    );
  });

  it('shares no response whose user became known only behind the cache', async () => {
    const signInLate = {
      intercept(context, next) {
        signIn.canActivate(context);
        return next.handle();
      },
    };
    @Controller()
    @CacheResponse()
    class Late {
      @Get() @UseInterceptors(signInLate) me(@Req() request) {
        return { user: user(request) };
      }
    }
    const { get, warnings } = await serve(platform, [Late]);
    for (const name of ['a', 'b', undefined])
      expect((await get('/', as(name))).body.user).toBe(name);
    expect(warnings).toEqual([expect.stringMatching(/Late.me .* request.user .* guard/)]);
  });

  it('does not take a promise from "when" for a yes', async () => {
    @Controller()
    class Previews {
      @Get() @CacheResponse({ when: (() => Promise.resolve(false)) as any }) page() {
        return 'a';
      }
    }
    const { get, keys } = await serve(platform, [Previews]);
    expect([(await get()).status, await keys()]).toEqual([500, []]);
  });

  const personal = {
    'sets a cookie': (response) => response.cookie('id', '1'),
    'sets a Set-Cookie header': (response) => response.header('Set-Cookie', 'id=1'),
    'says no-store': (response) => response.header('Cache-Control', 'No-Store'),
    'says private': (response) => response.header('Cache-Control', 'private'),
    'varies by anything': (response) => response.header('Vary', '*'),
    'is refused by unless': () => 'unless',
    'is a 403': (_response, name) => {
      throw new ForbiddenException(name);
    },
    'is a 500': (_response, name) => {
      throw new InternalServerErrorException(name);
    },
  };
  it.each(Object.keys(personal))('neither stores nor shares a response that %s', async (kind) => {
    const gate = new Gate();
    @Controller()
    class Personal {
      @Get()
      @CacheResponse({ unless: (body: any) => body.unless })
      async page(@Headers('x-name') message, @Res({ passthrough: true }) response) {
        await gate.pass();
        return { message, unless: personal[kind](response, message) === 'unless' };
      }
    }
    const { get, arrived, keys } = await serve(platform, [Personal]);
    const responses = Promise.all(['a', 'b', 'c'].map((name) => get('/', { 'x-name': name })));
    await arrived(3);
    expect(gate.arrivals).toBe(1);
    gate.open();
    expect((await responses).map(({ body }) => body.message)).toEqual(['a', 'b', 'c']);
    expect(await keys()).toEqual([]);
  });

  it.each([true, false])(
    'heeds the cookie of a session, with saveUninitialized %s',
    async (saveUninitialized) => {
      @Controller()
      @CacheResponse({ public: true })
      class Forms {
        @Get() page() {
          return 'a';
        }
        @Get('form') form(@Req() request) {
          return (request.session.token = `token ${Math.random()}`);
        }
      }
      const options = {
        secret: 's'.repeat(32),
        saveUninitialized,
        resave: false,
        rolling: false,
        cookie: { secure: false },
      };
      const { get, sources } = await serve(platform, [Forms], {
        setUp: (app) =>
          platform === 'express'
            ? app.use(session(options))
            : app.register(fastifySession, options),
      });
      expect(await sources('/', '/')).toBe(saveUninitialized ? 'MISS MISS' : 'MISS HIT');
      const cookie = (await get('/form')).headers['set-cookie'][0].split(';')[0];
      expect(await sources(['/form', { cookie }], ['/form', { cookie }], '/form')).toBe(
        'MISS MISS MISS',
      );
    },
  );
});
