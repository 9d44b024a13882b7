import { randomBytes } from 'node:crypto';
import { describe, expect, it } from '@jest/globals';
import { runInRequest } from '../../../lib/http/request-stores/request-context.js';
import { CacheManager, HoardModule, HoardSessionStore } from '../../../lib/index.js';
import { memoryDriver, sessionDriver } from '../../../lib/index.js';
import { Gate } from '../../support/gate.js';
import { VirtualClock } from '../../support/virtual-clock.js';
import { actions, ActionsController, run } from '../sessions/actions.controller.js';
import { Browser, call, PLATFORMS, quiet, serve } from '../sessions/web-app.js';

/** One user, whose session is JSON text between requests. */
function setUp(driverOptions = {}, options = {}) {
  const clock = new VirtualClock();
  const recipe = sessionDriver(driverOptions);
  const manager = new CacheManager(
    { logger: quiet, ...options },
    { clock, resolveStore: () => recipe },
  );
  const user = {
    clock,
    pool: manager.getPool(),
    json: '{}',
    request: async (work) => {
      const session = JSON.parse(user.json);
      const result = await runInRequest({ session }, {}, () => work(session));
      user.json = JSON.stringify(session);
      return result;
    },
  };
  return user;
}

describe('the data that sessionDriver keeps in a session', () => {
  it('brings every kind of value through JSON, under any key', async () => {
    const { pool, request } = setUp();
    const value = [new Date(5), new Map([[1n, NaN]]), Buffer.from([0, 255]), undefined, '\ud800'];
    await request(() => pool.namespace('a.$b').set('__proto__', value));
    expect(await request(() => pool.namespace('a.$b').get('__proto__'))).toEqual(value);
    expect(await request(async () => (await pool.namespace('a.$b').keys().next()).value)).toBe(
      '__proto__',
    );
  });

  it('is encrypted if the cache is', async () => {
    const user = setUp({}, { encryption: { keys: [randomBytes(32)] } });
    await user.request(() => user.pool.set('a', 'a secret'));
    const rows = JSON.parse(user.json).hoard.rows.map(([, text]) => Buffer.from(text, 'base64'));
    expect(Buffer.concat(rows).includes('a secret')).toBe(false);
    expect(await user.request(() => user.pool.get('a'))).toBe('a secret');
  });

  it('stays within maxSize by dropping the oldest entries', async () => {
    const user = setUp({ maxSize: '4kb', property: 'cache' });
    for (let id = 0; id < 60; id++) {
      await user.request(() => user.pool.set(`é"${id}`, 'x'.repeat(id * 5), { tags: `t${id}` }));
      expect(Buffer.byteLength(user.json)).toBeLessThanOrEqual(4096);
    }
    const kept = await user.request(() => user.pool.getMany(['é"0', 'é"58', 'é"59']));
    expect([...kept.keys()]).toEqual(['é"58', 'é"59']);
    expect(Object.keys(JSON.parse(user.json))).toEqual(['cache']);
  });

  it('refuses a value of over half of maxSize', async () => {
    const { pool, request } = setUp({ maxSize: '4kb' });
    const large = 'x'.repeat(2100);
    await expect(request(() => pool.set('a', large))).rejects.toThrow(/the session store/);
    expect(await request(() => pool.remember('a', () => large))).toBe(large);
  });

  it('does not grow with expired entries', async () => {
    const user = setUp();
    const sizes = new Set();
    for (let id = 10; id < 40; id++) {
      await user.request(() =>
        user.pool.namespace(id).remember('a', () => 1, { ttl: 1, tags: id }),
      );
      sizes.add(user.json.length);
      await user.clock.advance(1000);
    }
    expect(sizes.size).toBe(1);
    expect(await user.request(() => user.pool.prune())).toBe(1);
    expect(user.json).toBe('{}');
  });

  it.each([
    ['delete', (pool) => pool.delete('a')],
    ['a tag', (pool) => pool.invalidateTags('t')],
    ['clear', (pool) => pool.clear()],
  ])('is gone without a trace after %s', async (_, invalidate) => {
    const user = setUp();
    await user.request(() => user.pool.set('a', 1, { tags: 't' }));
    await user.request(() => invalidate(user.pool));
    expect(user.json).toBe('{}');
  });

  it('is not changed by hits, misses or others’ tags', async () => {
    const user = setUp();
    await user.request(() => user.pool.set('a', 1));
    const before = user.json;
    await user.request(async () => {
      await Promise.all([user.pool.remember('a', () => 2), user.pool.get('b')]);
      await user.pool.invalidateTags('t');
    });
    expect(user.json).toBe(before);
  });

  it('holds no lease or lock for the next request to wait for', async () => {
    const user = setUp();
    const gate = new Gate();
    await user.request(async () => {
      void user.pool.remember('a', gate.loader(1));
      await Promise.all([gate.reached, user.pool.lock('l').acquire()]);
    });
    expect(user.json).toBe('{}');
    expect(await user.request(() => user.pool.remember('a', () => 2))).toBe(2);
  });

  it('does not take a value whose tag was invalidated during its load', async () => {
    const { pool, request } = setUp();
    const load = () => pool.invalidateTags('t').then(() => 'old');
    await request(() => pool.remember('a', load, { tags: 't' }));
    await request(() => pool.remember('b', load, { resultTags: () => 't' }));
    expect((await request(() => pool.getMany(['a', 'b']))).size).toBe(0);
  });

  it('stays gone if the app deletes the property', async () => {
    const { pool, request } = setUp();
    await request(async (session) => {
      await pool.set('a', 1);
      delete session.hoard;
      await pool.set('b', 2);
    });
    expect([...(await request(() => pool.getMany(['a', 'b']))).keys()]).toEqual(['b']);
  });

  it.each([
    () => 'text',
    () => null,
    (data) => ({ ...data, rows: 1 }),
    (data) => ({ ...data, rows: [null, [1], ...data.rows.map(([key]) => [key, 'AQID'])] }),
  ])('is a miss if it is damaged (%#)', async (damage) => {
    const { pool, request } = setUp();
    await request(() => pool.set('a', 1));
    await request((session) => (session.hoard = damage(session.hoard)));
    expect(await request(() => pool.remember('a', () => 2))).toBe(2);
    expect(await request(() => pool.get('a'))).toBe(2);
  });
});

describe.each(PLATFORMS)('sessionDriver over HoardSessionStore on %s', (platform) => {
  async function start() {
    const root = HoardModule.forRoot({
      store: sessionDriver(),
      stores: { shared: memoryDriver() },
      pools: [{ name: 'sessions', store: 'shared' }],
    });
    const app = await serve(
      platform,
      { imports: [root], controllers: [ActionsController] },
      (app) => ({
        store: new HoardSessionStore(app.get(CacheManager).getPool('sessions')),
      }),
    );
    return { pool: app.get(CacheManager).getPool(), browser: new Browser(app) };
  }

  it('starts no session for a visitor who only reads', async () => {
    const { pool, browser } = await start();
    const response = await browser.send(actions.path(() => pool.clear().then(() => pool.has('a'))));
    expect(response).toEqual({ status: 200, body: { result: false }, cookie: undefined });
  });

  it('starts empty after regenerate, despite copied properties and a running load', async () => {
    const { pool, browser } = await start();
    await run(browser, () => pool.set('copied', 'guest'));
    expect(await run(browser, () => pool.get('copied'))).toBe('guest');
    const fresh = await run(browser, async (request) => {
      const gate = new Gate();
      const loading = pool.remember('loading', gate.loader('guest'));
      await gate.reached;
      const { hoard } = request.session;
      await call(request.session, 'regenerate');
      request.session.hoard = hoard;
      const own = await pool.remember('loading', () => 'ann');
      gate.open();
      return [await loading, own];
    });
    expect(fresh).toEqual(['guest', 'ann']);
    const kept = await run(browser, async () => [...(await pool.getMany(['copied', 'loading']))]);
    expect(kept).toEqual([['loading', 'ann']]);
  });

  it('has no session after destroy, but can still be invalidated', async () => {
    const { pool, browser } = await start();
    await run(browser, async ({ session }) => {
      await call(session, 'destroy');
      expect(await pool.clear()).toBe(true);
      await expect(pool.get('a')).rejects.toThrow(/has no session/);
    });
  });
});
