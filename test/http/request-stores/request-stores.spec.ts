import { AsyncResource } from 'node:async_hooks';
import { describe, expect, it } from '@jest/globals';
import { Controller, Inject, Injectable, Module, Post, Req } from '@nestjs/common';
import { UseGuards, UseInterceptors } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import { map } from 'rxjs';
import { HoardTestingModule, mockPool } from '../../../lib/entries/testing.js';
import { currentRequest } from '../../../lib/http/request-stores/request-context.js';
import { AbstractPool, Cacheable, CacheManager, createHoard, Pool } from '../../../lib/index.js';
import { HoardModule, requestDriver, sessionDriver } from '../../../lib/index.js';
import { UnsupportedOperationError } from '../../../lib/index.js';
import { Places } from '../../../lib/script/places.js';
import { Gate } from '../../support/gate.js';
import { ActionsController, run } from '../sessions/actions.controller.js';
import { Browser, PLATFORMS, serve } from '../sessions/web-app.js';

@Pool({ store: 'session' })
class PerUser extends AbstractPool {}
@Pool({ store: 'request' })
class PerRequest extends AbstractPool {}

const pools = [PerUser, PerRequest];
const stores = { session: sessionDriver(), request: requestDriver() };
const ROOTS = {
  forRoot: () => [HoardModule.forRoot({ stores, pools })],
  forRootAsync: () => [HoardModule.forRootAsync({ pools, useFactory: async () => ({ stores }) })],
  HoardTestingModule: () => [HoardModule.forRoot({ stores, pools }), HoardTestingModule.forRoot()],
};

@Injectable()
class Visits {
  constructor(
    @Inject(PerUser) private readonly perUser,
    @Inject(PerRequest) private readonly perRequest,
  ) {}

  async count() {
    return [await this.perUser.increment('n'), await this.perRequest.increment('n')];
  }

  async canActivate() {
    return !!(await this.count());
  }

  async intercept(_context, next) {
    await this.count();
    return next
      .handle()
      .pipe(map(async (body: object) => ({ ...body, after: await this.count() })));
  }

  @Cacheable({ pool: PerUser, key: () => 'me' })
  async me(load) {
    return load();
  }
}

@Controller()
class VisitsController {
  constructor(@Inject(Visits) private readonly visits) {}

  @Post('visit')
  @UseGuards(Visits)
  @UseInterceptors(Visits)
  async visit(@Req() request) {
    return { length: request.body.text.length, handler: await this.visits.count() };
  }
}

function start(platform, imports, sessions: unknown = () => ({})) {
  const controllers = [ActionsController, VisitsController];
  return serve(platform, { imports, controllers, providers: [Visits] }, sessions);
}

function moduleWith(...middleware) {
  @Module({})
  class WithMiddleware {
    configure(consumer) {
      consumer.apply(...middleware).forRoutes(ActionsController);
    }
  }
  return WithMiddleware;
}

describe.each(PLATFORMS)('session and request stores on %s', (platform) => {
  describe.each(Object.keys(ROOTS))('with %s', (root) => {
    it('reach guards, interceptors and handlers, after a body of many chunks', async () => {
      const app = await start(platform, ROOTS[root]());
      const [ann, bob] = [new Browser(app), new Browser(app)];
      const visit = async (browser) =>
        (await browser.send('/visit', { text: 'x'.repeat(90_000) })).body;
      expect(await visit(ann)).toEqual({ length: 90_000, handler: [3, 3], after: [4, 4] });
      expect(await visit(ann)).toMatchObject({ handler: [7, 3] });
      expect(await visit(bob)).toMatchObject({ handler: [3, 3] });
    });

    it('never share an entry or a running load between users', async () => {
      const app = await start(platform, ROOTS[root]());
      const users = Array.from({ length: 8 }, (_, id) => ({ id, browser: new Browser(app) }));
      const gate = new Gate();
      const me = (id) => () => {
        const load = async () => {
          if (gate.arrivals === users.length * 2 - 1) gate.open();
          return gate.loader(id)();
        };
        const twice = (ask) => [ask(), ask()];
        return Promise.all([
          ...twice(() => app.get(Visits).me(load)),
          ...twice(() => app.get(PerRequest).remember('me', load)),
        ]);
      };
      const first = await Promise.all(users.map(({ id, browser }) => run(browser, me(id))));
      expect(first).toEqual(users.map(({ id }) => [id, id, id, id]));
      expect(gate.arrivals).toBe(users.length * 2);
      const second = await Promise.all(users.map(({ browser }) => run(browser, me('new'))));
      expect(second).toEqual(users.map(({ id }) => [id, id, 'new', 'new']));
    });

    it('refuse a request that has no session', async () => {
      const app = await start(platform, ROOTS[root](), null);
      await expect(run(new Browser(app), () => app.get(PerUser).set('a', 1))).rejects.toThrow(
        /Store "session" keeps entries in the current session, but this request has no session/,
      );
    });
  });

  it('follow a request that middleware continues in the context of another', async () => {
    let connection;
    let seenByMiddleware;
    const app = await start(platform, [
      ...ROOTS.forRoot(),
      moduleWith(
        (_request, _response, next) => (connection ? connection.runInAsyncScope(next) : next()),
        async (_request, _response, next) => {
          seenByMiddleware = await app.get(PerRequest).increment('n');
          return connection ? connection.runInAsyncScope(next) : next();
        },
      ),
    ]);
    const gate = new Gate();
    const ann = run(new Browser(app), async () => {
      await app.get(PerUser).set('me', 'ann');
      connection = new AsyncResource('connection');
      await gate.pass();
    });
    await gate.reached;
    const read = async () => [await app.get(PerUser).has('me'), await app.get(PerRequest).get('n')];
    expect([await run(new Browser(app), read), seenByMiddleware]).toEqual([[false, 1], 1]);
    gate.open();
    await ann;
  });

  if (platform === 'express') {
    it('reach a route that a module mounts beside Nest’s router, as GraphQL does', async () => {
      @Module({})
      class Mounting {
        constructor(
          @Inject(HttpAdapterHost) private readonly host,
          @Inject(PerUser) private readonly perUser,
        ) {}

        onModuleInit() {
          this.host.httpAdapter.getInstance().use('/mounted', async (_request, response) => {
            response.json(await this.perUser.increment('n'));
          });
        }
      }
      const ann = new Browser(await start(platform, [...ROOTS.forRoot(), Mounting]));
      await ann.send('/mounted');
      expect((await ann.send('/mounted')).body).toBe(2);
    });
  }

  it('refuse work that outlives its request', async () => {
    const app = await start(platform, ROOTS.forRoot());
    const gate = new Gate();
    let late;
    await run(new Browser(app), () => {
      late = pools.map((pool) => gate.pass().then(() => app.get(pool).get('a')));
    });
    gate.open();
    await Promise.all(late.map((read) => expect(read).rejects.toThrow(/already been answered/)));
  });

  it('take invalidations from their own request, and no others', async () => {
    const app = await start(platform, ROOTS.forRoot());
    const manager = app.get(CacheManager);
    const fill = () => Promise.all(pools.map((pool) => app.get(pool).set('a', 1, { tags: 't' })));
    const read = () => Promise.all(pools.map((pool) => app.get(pool).has('a')));
    const [ann, bob] = [new Browser(app), new Browser(app)];
    await run(bob, fill);
    for (const invalidate of [() => manager.invalidateTags('t'), () => manager.clear()]) {
      expect(await run(ann, () => fill().then(invalidate).then(read))).toEqual([false, false]);
      expect(await invalidate()).toBe(true);
    }
    expect(await run(bob, read)).toEqual([true, false]);
  });

  it('track no requests in an app that has neither', async () => {
    const app = await start(platform, [
      HoardModule.forRoot({ pools, stores: { session: '', request: '' } }),
    ]);
    expect(await run(new Browser(app), () => currentRequest() === undefined)).toBe(true);
    expect(Object.hasOwn(app.getHttpAdapter(), 'createMiddlewareFactory')).toBe(false);
  });

  it('give a test’s seeds to calls outside a request, and to no user', async () => {
    const seeded = HoardTestingModule.forRoot({ pools: [mockPool(PerUser, { a: 1 })] });
    const app = await start(platform, [...ROOTS.forRoot(), seeded]);
    expect(await app.get(PerUser).get('a')).toBe(1);
    expect(await run(new Browser(app), () => app.get(PerUser).has('a'))).toBe(false);
  });
});

describe.each(pools)('outside a request, %p', (type) => {
  const manager = createHoard({ stores, pools });
  const pool = manager.getPool(type);

  it.each([
    ['get', () => pool.get('a')],
    ['getMany', () => pool.getMany(['a'])],
    ['set', () => pool.set('a', 1)],
    ['add', () => pool.add('a', 1)],
    ['pull', () => pool.pull('a')],
    ['touch', () => pool.touch('a', 1)],
    ['increment', () => pool.increment('a')],
    ['remember', () => pool.remember('a', () => 1)],
    ['a lock', () => pool.lock('a').acquire()],
    ['keys', () => pool.keys().next()],
  ])('refuses %s', async (_, use) => {
    await expect(use()).rejects.toThrow(UnsupportedOperationError);
    await expect(use()).rejects.toThrow(/not part of an HTTP request/);
  });

  it('is skipped by invalidations and pruning', async () => {
    const all = [pool.delete('a'), pool.clear(), manager.clear(), manager.invalidateTags('t')];
    expect(await Promise.all([...all, manager.prune()])).toEqual([true, true, true, true, 0]);
  });

  it('does not count as down', async () => {
    expect((await manager.health()).status).toBe('up');
  });

  it('is out of the command’s reach', () => {
    const address = { pool: type === PerUser ? 'per_user' : 'per_request', namespaces: [] };
    expect(() => new Places(manager, true).locate(address)).toThrow(/a command cannot reach it/);
  });
});

it.each([
  [() => requestDriver({ max: 1 } as never), /Unknown option "max" for requestDriver/],
  [() => requestDriver({ maxItems: 0 }), /"maxItems" must be/],
  [() => sessionDriver({ size: 1 } as never), /Unknown option "size" for sessionDriver/],
  [() => sessionDriver({ maxSize: 64 }), /at least 1 KiB/],
  [() => sessionDriver({ property: 'cookie' }), /"property" must be/],
  [() => sessionDriver({ property: '__proto__' }), /"property" must be/],
])('refuses bad options (%#)', (make, message) => expect(make).toThrow(message));
