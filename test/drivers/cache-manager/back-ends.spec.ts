import { expect, it } from '@jest/globals';
import { createCache } from 'cache-manager';
import { Keyv } from 'keyv';
import { inspect } from 'node:util';
import { cacheManagerDriver } from '../../../lib/entries/cache-manager.js';
import { RawStore } from '../../../lib/testing/conformance/raw-store.js';
import { eventually, HOUR, times, together } from '../../../lib/testing/conformance/steps.js';
import { Gate } from '../../support/gate.js';
import { managersForEachTest } from '../open-managers.js';
import { IterableAdapter, RemoteAdapter } from './adapters.js';

const open = managersForEachTest();
const on = (backEnd, options?) => open({ store: cacheManagerDriver(backEnd), ...options });

const FAULTS = {
  throws: () => () => Promise.reject(new Error('down')),
  'only emits an error': (adapter) => async () => void adapter.emit('error', new Error('down')),
  'answers false': () => async () => false,
};

it.each(Object.keys(FAULTS))('confirms no change when the last store %s', async (fault) => {
  const adapter = new RemoteAdapter();
  const cache = createCache({ stores: [new Keyv(), new Keyv(adapter)], nonBlocking: true });
  const pool = on(cache).getPool();
  await pool.set('a', 1);
  adapter.set = adapter.delete = FAULTS[fault](adapter);
  const confirmed = [await pool.delete('a'), await pool.set('b', 1), await pool.clear()];
  expect(confirmed).toEqual([false, false, false]);
});

it.each(['throws', 'only emits an error'])('gives no lock away when a read %s', async (fault) => {
  const adapter = new RemoteAdapter();
  const pool = on(createCache({ stores: [new Keyv(adapter)] })).getPool();
  await pool.lock('job', '1h').acquire();
  adapter.get = FAULTS[fault](adapter);
  await expect(pool.lock('job').acquire()).rejects.toMatchObject({ name: 'StoreError' });
});

it('counts exactly among managers that reach one adapter in different ways', async () => {
  const adapter = new RemoteAdapter();
  const keyv = new Keyv(adapter);
  const backEnds = [adapter, keyv, { client: createCache({ stores: [keyv] }) }];
  const pools = backEnds.map((backEnd) => on(backEnd).getPool());
  await together(pools, 30, (pool) => pool.increment('n'));
  expect(await pools[0].get('n')).toBe(90);
});

it('gives lifetimes in milliseconds, and none to a record without an expiry', async () => {
  const adapter = new RemoteAdapter();
  const raw = await RawStore.of(on(createCache({ stores: [new Keyv(adapter, { ttl: 5 })] })));
  await raw.put(raw.key('hour'), 1, HOUR);
  await raw.put(raw.key('lasting'), 1);
  expect([...adapter.ttls.values()]).toEqual([expect.closeTo(HOUR, -4), undefined]);
});

it('lets nothing overtake a write that hangs, and drops what waited too long', async () => {
  const [adapter, gate] = [new RemoteAdapter(), new Gate()];
  const raw = await RawStore.of(on(adapter, { storeTimeout: '50ms' }));
  const set = adapter.set.bind(adapter);
  adapter.set = (...args) => gate.pass().then(() => set(...args));
  const hung = raw.put(raw.key('a'), 'first');
  await expect(raw.driver.remove([raw.key('a')])).rejects.toThrow(/earlier change/);
  await expect(raw.put(raw.key('a'), 'second')).rejects.toThrow(/earlier change/);
  gate.open();
  await hung;
  expect([await raw.values(raw.key('a')), gate.arrivals]).toEqual([['first'], 1]);
});

it('stops adding to the calls that a back end does not answer, until it does', async () => {
  const [adapter, gate] = [new RemoteAdapter(), new Gate()];
  const raw = await RawStore.of(on(adapter, { storeTimeout: '50ms' }));
  adapter.get = () => gate.pass();
  const hung = times(1000, () => raw.read(raw.key('a')));
  let refusal;
  await eventually('a call is refused', async () => {
    hung.push(...times(2, () => raw.read(raw.key('a')).catch((error) => (refusal = error))));
    return refusal !== undefined;
  });
  expect(refusal.message).toMatch(/yet to answer/);
  gate.open();
  await Promise.all(hung);
  expect(await raw.read(raw.key('a'))).toBeUndefined();
});

it("never gives one key's value for another in a store that ignores case", async () => {
  const adapter = new RemoteAdapter();
  for (const method of ['get', 'set', 'delete']) {
    const original = adapter[method].bind(adapter);
    adapter[method] = (key, ...rest) => original(key.toLowerCase(), ...rest);
  }
  const pool = on(adapter).getPool();
  await pool.set('a', 1);
  expect([await pool.get('a'), await pool.get('A')]).toEqual([1, undefined]);
});

it('takes an envelope without a value for an absent key, as @keyv/memcache means it', async () => {
  const adapter = new RemoteAdapter();
  adapter.get = async (key) =>
    adapter.data.has(key) ? JSON.parse(adapter.data.get(key)) : { value: undefined, expires: 0 };
  const manager = on(new Keyv(adapter));
  const pool = manager.getPool();
  expect([await pool.delete('a'), await pool.clear()]).toEqual([true, true]);
  expect([await pool.remember('a', () => 1), await pool.get('a')]).toEqual([1, 1]);
  expect(await pool.lock('job').acquire()).toBe(true);
  expect(manager.logged).toEqual([]);
});

it.each(['throws', 'only emits'])('fails a listing if the iterator %s an error', async (fault) => {
  const adapter = new IterableAdapter();
  const failure = Object.assign(new Error('down'), { command: ['AUTH', 'hunter2'] });
  adapter.iterator = async function* () {
    yield ['theirs', '1'];
    if (fault === 'throws') throw failure;
    adapter.emit('error', failure);
  };
  const error = await on(new Keyv(adapter))
    .getPool()
    .prune()
    .catch((thrown) => thrown);
  expect(error).toMatchObject({ name: 'StoreError', message: expect.stringMatching(/down/) });
  expect(inspect(error, { depth: 9 })).not.toMatch(/hunter2/);
});

it("leaves the user's keys, connection and listeners as they were", async () => {
  let disconnected = false;
  const adapter = Object.assign(new RemoteAdapter(), { disconnect: () => (disconnected = true) });
  const cache = createCache({ stores: [new Keyv(adapter)] });
  await cache.set('mine', 1);
  const manager = on(cache);
  await manager.getPool().set('a', 1);
  expect([await manager.clear(), await manager.client()]).toEqual([true, cache]);
  await manager.close();
  expect([await cache.get('mine'), disconnected]).toEqual([1, false]);
  expect(adapter.listenerCount('error')).toBe(1);
});

it.each([
  [undefined, /must be a cache-manager 7 cache/],
  ['redis://:hunter2@host', /^(?!.*hunter2).*must be a cache-manager 7 cache/],
  [{ get() {}, set() {}, del() {} }, /must be a cache-manager 7 cache/],
  [{ clint: new Map() }, /nearest is "client"/],
])('refuses what is no back end (%#)', (given, message) => {
  expect(() => cacheManagerDriver(given)).toThrow(message);
});
