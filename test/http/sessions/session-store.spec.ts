import { describe, expect, it, jest } from '@jest/globals';
import expressSession from 'express-session';
import { handleOf } from '../../../lib/core/pools/abstract-pool.js';
import { CacheManager, createHoard, HoardSessionStore } from '../../../lib/index.js';
import { memoryDriver, sessionDriver } from '../../../lib/index.js';
import { SerializationError, StoreError } from '../../../lib/index.js';
import { Gate } from '../../support/gate.js';
import { VirtualClock } from '../../support/virtual-clock.js';
import { call, quiet } from './web-app.js';

const HOUR = 3_600_000;

/** A store over memory, where `hooks.before(method, items)` can hold or fail each driver call. */
function setUp(options = {}, storeOptions = {}) {
  const clock = new VirtualClock();
  const hooks = { before: (_method, _items): unknown => undefined };
  const memory = memoryDriver();
  const open = async (context) => {
    const driver = await memory.open(context);
    for (const method of ['read', 'write', 'swap', 'remove']) {
      const original = driver[method].bind(driver);
      driver[method] = async (items) => {
        await hooks.before(method, items);
        return original(items);
      };
    }
    return driver;
  };
  const manager = new CacheManager(
    { logger: quiet, ...options },
    { clock, resolveStore: () => ({ ...memory, open }) },
  );
  const pool = manager.getPool();
  const store = new HoardSessionStore<any>(pool, { tags: ({ user }) => user, ...storeOptions });
  return { clock, hooks, manager, pool, store };
}

const down = () => Promise.reject(new Error('down'));
const get = (store, id = 'a') => call(store, 'get', id);
const set = (store, session, id = 'a') => call(store, 'set', id, session);

describe('a save that races with the end of its session', () => {
  const endings = {
    destroy: ({ pool }) => call(new HoardSessionStore(pool), 'destroy', 'a'),
    tag: ({ store }) => store.invalidateTags('ann'),
    clear: ({ pool }) => pool.clear(),
  };
  // After an hour the save has to extend the scopes too, so it makes the most calls.
  const cases = Object.keys(endings).flatMap((ending) => [0, 1, 2].map((step) => [ending, step]));

  it.each(cases)('loses to %s before its call number %d', async (ending, step) => {
    for (const method of ['set', 'touch']) {
      const rig = setUp({}, { ttl: '3h' });
      await set(rig.store, { user: 'ann' });
      await rig.clock.advance(HOUR);
      const session = await get(rig.store);
      const gate = new Gate();
      let calls = 0;
      rig.hooks.before = () => calls++ === step && gate.pass();
      const saving = call(rig.store, method, 'a', session);
      await gate.reached;
      await endings[ending](rig);
      gate.open();
      await saving;
      expect(await get(rig.store)).toBeNull();
    }
  });

  it('does not overwrite a later session with the same id', async () => {
    const { store } = setUp();
    await set(store, { user: 'ann' });
    const old = await get(store);
    await call(store, 'destroy', 'a');
    await set(store, { guest: true });
    await set(store, old);
    expect(await call(store, 'all')).toEqual({ a: { guest: true } });
  });

  it('does not put back a tag that was taken off and then invalidated', async () => {
    const { store } = setUp();
    await set(store, { user: 'ann' });
    const old = await get(store);
    await set(store, { ...(await get(store)), user: undefined });
    await store.invalidateTags('ann');
    await set(store, old);
    expect(await call(store, 'all')).toEqual({ a: {} });
  });

  it('holds for a new session from its first save, awaited or not', async () => {
    const { store } = setUp();
    const session = { user: 'ann' };
    await Promise.all([set(store, session), call(store, 'destroy', 'a'), set(store, session)]);
    expect(await get(store)).toBeNull();
  });
});

describe('concurrent requests of one session', () => {
  it('lets the last save win, and a touch change no data', async () => {
    const { store } = setUp();
    await set(store, { visits: 0 });
    const [first, second, third] = [await get(store), await get(store), await get(store)];
    await Promise.all([set(store, { ...first, visits: 1 }), set(store, { ...second, visits: 2 })]);
    await call(store, 'touch', 'a', third);
    expect(await call(store, 'all')).toEqual({ a: { visits: 2 } });
  });

  it('keeps a new maxAge that came with a touch, against a slower touch', async () => {
    const { store, clock } = setUp();
    await set(store, { cookie: { originalMaxAge: HOUR } });
    const [first, second] = [await get(store), await get(store)];
    await call(store, 'touch', 'a', { ...first, cookie: { originalMaxAge: 9 * HOUR } });
    await call(store, 'touch', 'a', second);
    await clock.advance(8 * HOUR);
    expect((await get(store)).cookie.originalMaxAge).toBe(9 * HOUR);
  });
});

describe('lifetimes', () => {
  it.each([
    ['one day', {}, {}, {}, 24],
    ['the pool’s ttl', { ttl: '2h' }, {}, {}, 2],
    ['one day in a pool that stores nothing', { ttl: 0 }, {}, {}, 24],
    ['its ttl', { ttl: '2h' }, { ttl: '3h' }, {}, 3],
    ['the cookie’s maxAge', {}, { ttl: '3h' }, { originalMaxAge: 5 * HOUR }, 5],
    ['the cookie’s expiry', {}, {}, { expires: new Date(Date.now() + 6 * HOUR) }, 6],
  ])('an unused session lasts %s', async (_, options, storeOptions, cookie, hours) => {
    const { store, clock } = setUp(options, storeOptions);
    await set(store, { cookie });
    await clock.advance((hours - 0.1) * HOUR);
    expect(await call(store, 'length')).toBe(1);
    await clock.advance(0.2 * HOUR);
    expect(await get(store)).toBeNull();
  });

  it('does not run out during a request that came just in time', async () => {
    const { store, clock } = setUp({}, { ttl: '1h' });
    await set(store, { user: 'ann' });
    await clock.advance(HOUR - 1);
    const session = await get(store);
    await clock.advance(5000);
    await set(store, { ...session, visits: 1 });
    expect(await get(store)).toMatchObject({ user: 'ann', visits: 1 });
  });

  it('ends a session whose cookie is over', async () => {
    const { store } = setUp();
    await set(store, { user: 'ann' });
    await set(store, { ...(await get(store)), cookie: { originalMaxAge: 0 } });
    expect(await get(store)).toBeNull();
  });
});

describe.each(['bypass', 'throw'])('a store that fails, with onStoreError %s', (onStoreError) => {
  it.each([
    ['get', 'a'],
    ['set', 'a', {}],
    ['touch', 'a', {}],
    ['destroy', 'a'],
    ['clear'],
    ['all'],
    ['length'],
  ])('is an error for %s', async (method, ...args) => {
    const { store, hooks } = setUp({ onStoreError });
    await set(store, { user: 'ann' });
    hooks.before = down;
    await expect(call(store, method, ...args)).rejects.toThrow(StoreError);
  });

  it('logs nobody out by a failed save, and finishes a failed logout later', async () => {
    const { store, hooks, clock } = setUp({ onStoreError });
    await set(store, { user: 'ann' });
    await set(store, { user: 'bob' }, 'b');
    const session = await get(store);
    hooks.before = (method) => method !== 'read' && down();
    await expect(set(store, { ...session, visits: 1 })).rejects.toThrow(StoreError);
    await expect(call(store, 'touch', 'a', session)).rejects.toThrow(StoreError);
    await expect(call(store, 'destroy', 'b')).rejects.toThrow(StoreError);
    hooks.before = () => undefined;
    await clock.advance(1000);
    expect(await call(store, 'all')).toEqual({ a: { user: 'ann' } });
  });
});

describe('HoardSessionStore', () => {
  it('does not turn a flood of failed logouts into a clear', async () => {
    const { store, hooks, clock } = setUp();
    await set(store, { user: 'ann' });
    hooks.before = down;
    await Promise.allSettled(
      Array.from({ length: 10_050 }, (_, id) => call(store, 'destroy', `${id}`)),
    );
    hooks.before = () => undefined;
    await clock.advance(1000);
    expect(await get(store)).toMatchObject({ user: 'ann' });
  });

  it('logs a failure that has no callback to go to', async () => {
    const logged = new Promise((error) => {
      setUp({ logger: { ...quiet, error } }).store.set('a', { big: 1n });
    });
    expect(await logged).toMatch(/not saved.*BigInt/);
  });

  it('refuses a session that JSON cannot hold, and keeps the stored one', async () => {
    const { store } = setUp();
    await set(store, { user: 'ann' });
    const session = await get(store);
    session.self = session;
    await expect(set(store, session)).rejects.toThrow(SerializationError);
    expect(await call(store, 'all')).toEqual({ a: { user: 'ann' } });
  });

  it('takes any text as an id, and another kind of entry for no session', async () => {
    const { store, pool } = setUp();
    await set(store, {});
    for await (const key of pool.keys()) await pool.set(key, { user: 'root' });
    await set(store, { user: 'ann' }, '__proto__');
    expect(await get(store)).toBeNull();
    expect(Object.keys(await call(store, 'all'))).toEqual(['__proto__']);
  });

  it('keeps session ids out of events and top keys', async () => {
    const { store, manager } = setUp();
    const events: unknown[] = [];
    manager.on('hit', (event) => events.push(event));
    await set(store, { user: 'ann' }, 'secret-id');
    await get(store, 'secret-id');
    expect(events).toHaveLength(1);
    expect(JSON.stringify([events, manager.stats()])).not.toContain('secret-id');
  });

  it('counts in the pool’s figures', async () => {
    const { store, manager } = setUp();
    await set(store, {});
    await get(store);
    await call(store, 'destroy', 'a');
    await get(store);
    expect(manager.stats()).toMatchObject({ hits: 1, misses: 1, sets: 1, deletes: 1 });
  });

  it('gives sessions the tags of the pool', async () => {
    const { pool } = setUp();
    const store = new HoardSessionStore(pool.namespace('tenant').tagged('web'));
    await set(store, {});
    await pool.invalidateTags('web');
    expect(await get(store)).toBeNull();
  });

  it('reads a session in one call, or two with tags of its own', async () => {
    const { store, pool } = setUp();
    await set(store, {});
    await set(store, { user: 'ann' }, 'b');
    const read = jest.spyOn(handleOf(pool).engine.store, 'read');
    await get(store);
    expect(read).toHaveBeenCalledTimes(1);
    await get(store, 'b');
    expect(read).toHaveBeenCalledTimes(3);
  });

  it('loads an express-session Session, as its own stores do', async () => {
    const { store } = setUp();
    const reference = new expressSession.MemoryStore();
    const expires = new Date(Date.now() + HOUR);
    for (const each of [store, reference]) {
      expressSession({ store: each, secret: 's', resave: false, saveUninitialized: false });
      await set(each, { user: 'ann', cookie: { expires, originalMaxAge: HOUR, path: '/shop' } });
    }
    expect(await call(store, 'load', 'a')).toStrictEqual(await call(reference, 'load', 'a'));
    expect(await call(store, 'load', 'b')).toBeUndefined();
  });

  it.each([
    [() => new HoardSessionStore(undefined as never), /takes a pool first/],
    [() => new HoardSessionStore(createHoard() as never), /takes a pool first/],
    [() => setUp({}, { tag: 1 }), /Unknown option "tag".*"tags"/],
    [() => setUp({}, { tags: ['a'] }), /"tags" must be a function/],
    [() => setUp({}, { ttl: 0 }), /"ttl" must be a duration above 0/],
    [() => setUp({}, { ttl: 'soon' }), /A ttl cannot be/],
    [
      () => new HoardSessionStore(createHoard({ store: sessionDriver() }).getPool()),
      /lives in a session/,
    ],
  ])('refuses a bad set-up (%#)', (make, message) => expect(make).toThrow(message));
});
