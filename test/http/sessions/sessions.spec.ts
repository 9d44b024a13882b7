import { randomUUID } from 'node:crypto';
import { afterAll, afterEach, beforeAll, describe, expect, it, jest } from '@jest/globals';
import { CacheManager, HoardModule, HoardSessionStore, StoreError } from '../../../lib/index.js';
import { describeWith } from '../../support/describe-with.js';
import { Gate } from '../../support/gate.js';
import { startRedis } from '../../support/servers/redis.js';
import { actions, ActionsController, run } from './actions.controller.js';
import { Browser, call, PLATFORMS, quiet, serve } from './web-app.js';

const MINUTE = 60_000;

async function start(platform, options = {}, middleware = {}) {
  let store;
  const app = await serve(
    platform,
    {
      imports: [HoardModule.forRoot({ pools: [{ name: 'sessions' }], logger: quiet, ...options })],
      controllers: [ActionsController],
    },
    (app) => {
      store = new HoardSessionStore<any>(app.get(CacheManager).getPool('sessions'), {
        ttl: '30m',
        tags: ({ user }) => (user ? `user:${user}` : undefined),
      });
      return { store, ...middleware };
    },
  );
  return { app, store, manager: app.get(CacheManager) };
}

async function logIn(app, user) {
  const browser = new Browser(app);
  await run(browser, async (request) => {
    await call(request.session, 'regenerate');
    request.session.user = user;
    await call(request.session, 'save');
  });
  return browser;
}

const userOf = (browser) => run(browser.copy(), ({ session }) => session.user);

const ENDINGS = {
  destroy: (browser) => run(browser, ({ session }) => call(session, 'destroy')),
  regenerate: (browser) => run(browser, ({ session }) => call(session, 'regenerate')),
  'a tag': (_, { store }) => store.invalidateTags('user:ann'),
  "the manager's tag": (_, { manager }) => manager.invalidateTags('user:ann'),
  clear: (_, { store }) => call(store, 'clear'),
  'clear and prune': async (_, { manager }) => (await manager.clear()) && manager.prune(),
};

/** `boot` gives the instance that serves the slow request, and the one that ends its session. */
function itKeepsEndedSessionsEnded(boot) {
  it.each(Object.keys(ENDINGS))('lets no request in flight undo %s', async (ending) => {
    const [slow, other] = await boot();
    for (const kind of ['changes', 'only reads']) {
      const ann = await logIn(slow.app, 'ann');
      const gate = new Gate();
      const inFlight = run(ann.copy(), async ({ session }) => {
        await gate.pass();
        if (kind === 'changes') session.visits = 1;
        return session.user;
      });
      await gate.reached;
      await ENDINGS[ending](ann.copy(other.app), other);
      gate.open();
      expect(await inFlight).toBe('ann');
      expect(await userOf(ann)).toBeUndefined();
      expect(await userOf(ann.copy(other.app))).toBeUndefined();
      expect(await userOf(await logIn(slow.app, 'ann'))).toBe('ann');
    }
  });
}

afterEach(() => void jest.restoreAllMocks());

describe.each(PLATFORMS)('HoardSessionStore on %s', (platform) => {
  it('keeps each user’s session, with nothing of its own in the JSON', async () => {
    const { app, store } = await start(platform);
    const [ann, bob] = [await logIn(app, 'ann'), await logIn(app, 'bob')];
    await run(ann, ({ session }) => void (session.cart = [1, 'é']));
    expect(await run(ann, ({ session }) => session)).toEqual({
      cookie: expect.objectContaining({ path: '/', httpOnly: true }),
      user: 'ann',
      cart: [1, 'é'],
    });
    expect(await userOf(bob)).toBe('bob');
    expect(await call(store, 'length')).toBe(2);
  });

  it('sends the cookie of a stored session with all its attributes', async () => {
    const cookie = { maxAge: MINUTE, sameSite: 'strict', domain: 'shop.test' };
    const { app } = await start(platform, {}, { cookie, rolling: true });
    const ann = await logIn(app, 'ann');
    const response = await ann.send(actions.path(({ session }) => session.cookie.originalMaxAge));
    expect(response.body.result).toBeCloseTo(MINUTE, -3);
    expect(response.cookie?.split('; ').slice(1).sort()).toEqual([
      'Domain=shop.test',
      expect.stringMatching(/^Expires=/),
      'HttpOnly',
      'Path=/',
      'SameSite=Strict',
    ]);
  });

  it('keeps the session when a reload fails', async () => {
    const { app, manager } = await start(platform);
    const ann = await logIn(app, 'ann');
    await run(ann, async ({ session }) => {
      const { driver } = manager.stores.get('default').store.connection;
      jest.spyOn(driver, 'read').mockRejectedValueOnce(new Error('down'));
      await expect(call(session, 'reload')).rejects.toThrow(StoreError);
    });
    expect(await userOf(ann)).toBe('ann');
  });

  it('does not make an unchanged session look modified', async () => {
    const { app, store } = await start(platform, {}, { rolling: false });
    const ann = await logIn(app, 'ann');
    const set = jest.spyOn(store, 'set');
    expect(await userOf(ann)).toBe('ann');
    expect(set).not.toHaveBeenCalled();
  });

  it('ends all of one user’s sessions through a tag, and no others', async () => {
    const { app, store } = await start(platform);
    const browsers = [await logIn(app, 'ann'), await logIn(app, 'ann'), await logIn(app, 'bob')];
    await store.invalidateTags('user:ann');
    expect(await Promise.all(browsers.map(userOf))).toEqual([undefined, undefined, 'bob']);
  });

  it('does not let the request that invalidates the tag keep its own session', async () => {
    const { app, store } = await start(platform);
    const ann = await logIn(app, 'ann');
    await run(ann, async ({ session }) => {
      await store.invalidateTags('user:ann');
      session.visits = 1;
    });
    expect(await userOf(ann)).toBeUndefined();
  });

  it('saves a new session that was given the properties of the old one', async () => {
    const { app, store } = await start(platform);
    const ann = await logIn(app, 'ann');
    const old = ann.copy();
    await run(ann, async (request) => {
      const before = Object.fromEntries(Object.entries(request.session));
      await store.invalidateTags('user:ann');
      await call(request.session, 'regenerate');
      Object.assign(request.session, before);
    });
    expect([await userOf(ann), await userOf(old)]).toEqual(['ann', undefined]);
  });

  it('reloads a session, which still cannot outlive its end', async () => {
    const { app, store } = await start(platform);
    const ann = await logIn(app, 'ann');
    const visits = await run(ann, async (request) => {
      await run(ann.copy(), ({ session }) => void (session.visits = 7));
      await call(request.session, 'reload');
      await call(store, 'clear');
      return request.session.visits++;
    });
    expect([visits, await userOf(ann)]).toEqual([7, undefined]);
  });

  it.each([
    ['the cookie’s maxAge', { cookie: { maxAge: 10 * MINUTE }, rolling: true }, 10],
    ['its own ttl', { rolling: true }, 30],
    ['its own ttl, without rolling', { rolling: false }, 30],
  ])('slides by %s, whatever the stale options', async (_, middleware, minutes) => {
    let now = Date.now();
    jest.spyOn(Date, 'now').mockImplementation(() => now);
    const options = { ttl: '1s', jitter: 1, staleWhileRevalidate: '1d', staleIfError: '1d' };
    const { app, store } = await start(platform, options, middleware);
    const ann = await logIn(app, 'ann');
    for (let visit = 0; visit < 4; visit++) {
      now += minutes * MINUTE - 1000;
      expect(await userOf(ann)).toBe('ann');
    }
    now += minutes * MINUTE + 1000;
    expect(await call(store, 'length')).toBe(0);
    expect(await userOf(ann)).toBeUndefined();
  });

  it('works in a cache that is switched off', async () => {
    const { app, store } = await start(platform, { enabled: false });
    const ann = await logIn(app, 'ann');
    expect(await userOf(ann)).toBe('ann');
    await store.invalidateTags('user:ann');
    expect(await userOf(ann)).toBeUndefined();
  });

  itKeepsEndedSessionsEnded(async () => Array(2).fill(await start(platform)));
});

describeWith('redis-server', 'HoardSessionStore in Redis', () => {
  let redis;
  beforeAll(async () => void (redis = await startRedis()));
  afterAll(() => redis.stop());

  describe.each(PLATFORMS)('with two instances on %s', (platform) => {
    itKeepsEndedSessionsEnded(async () => {
      const options = { store: redis.url, prefix: randomUUID(), storeTimeout: '10s' };
      return [await start(platform, options), await start(platform, options)];
    });

    it('fails the login, the logout and the next request when Redis dies', async () => {
      const mortal = await startRedis();
      try {
        const { app, store } = await start(platform, { store: mortal.url, storeTimeout: '1s' });
        const ann = await logIn(app, 'ann');
        const logout = run(ann.copy(), async ({ session }) => {
          await mortal.kill();
          await call(session, 'destroy');
        });
        await expect(logout).rejects.toThrow(StoreError);
        const next = await ann.send(actions.path(() => 'served'));
        expect(next).toMatchObject({ status: 500, cookie: undefined });
        await expect(logIn(app, 'bob')).rejects.toThrow(StoreError);
        await expect(store.invalidateTags('user:ann')).rejects.toThrow(StoreError);
      } finally {
        await mortal.stop();
      }
    });
  });
});
