import { afterEach, expect, it, jest } from '@jest/globals';
import type { HoardOptions } from '../../../lib/index.js';
import { createRig } from '../../core/engine/rig.js';
import { dashboardApp, pools, type Setup } from './dashboard-app.js';

afterEach(() => void jest.restoreAllMocks());

async function inVirtualTime(options: HoardOptions = {}, setup: Setup = {}) {
  const { clock, start } = createRig();
  const { manager, link } = start({ pools, ...options });
  jest.spyOn(performance, 'now').mockImplementation(() => clock.now());
  const rig = await dashboardApp({ manager, ...setup });
  const load = (key: string, time: number) =>
    clock.finish(
      rig.products.remember(key, () => new Promise((done) => clock.after(time, () => done('v')))),
    );
  return { ...rig, clock, link, load };
}

it('has a tree in which a pool includes its children, with the methods of each', async () => {
  const { data, manager, products } = await inVirtualTime({
    pools: [...pools, { name: 'shop-2' }],
  });
  const find = products.memoize('find', (id: number) => id);
  for (const id of [1, 1, 1, 2]) await find(id);
  await manager.getPool('shop').get('absent');
  expect((await data()).pools).toMatchObject([
    { name: 'default', hits: 0, misses: 0, ttl: null, read: null },
    { name: 'shop', hits: 2, misses: 3, ttl: 600_000, methods: [] },
    { name: 'shop.products', hits: 2, misses: 2, methods: [{ name: 'find', hits: 2, sets: 2 }] },
    { name: 'shop-2', hits: 0, misses: 0 },
    { name: 'users' },
  ]);
});

it('sends no cached value, and no key or namespace of the pools in hideKeys', async () => {
  const { data, manager, products } = await inVirtualTime(
    {},
    { dashboard: { hideKeys: ['shop'] } },
  );
  const places = {
    ann: manager.getPool('users'),
    'secret-id': products.namespace('secret-tenant'),
  };
  for (const [key, pool] of Object.entries(places)) {
    await pool.set(key, 'secret-value');
    await pool.get(key);
  }
  const text = JSON.stringify(await data());
  expect(text).toContain('"key":"ann"');
  expect(text).not.toContain('secret');
});

it('plots each interval by itself, keeps five minutes, and stops with the app', async () => {
  const { app, clock, data, load } = await inVirtualTime();
  await load('slow', 1000);
  await clock.advance(1000);
  for (const _ of [1, 2, 3]) await load('quick', 10);
  await clock.advance(4000);
  const [first, second, third] = (await data()).timeline.intervals;
  expect(first).toMatchObject({ duration: 2000, hits: 0, misses: 1, loads: [1000, 1000, 1000] });
  expect(second).toMatchObject({ hits: 2, misses: 1 });
  expect(second.loads[2]).toBeLessThan(11);
  expect(third).toMatchObject({ hits: 0, misses: 0, reads: null, writes: null, loads: null });
  await clock.advance(400_000);
  expect((await data()).timeline.intervals).toHaveLength(150);
  const timers = clock.pendingTimers;
  await app.close();
  expect(clock.pendingTimers).toBe(timers - 1);
});

it.each([
  ['Too few reads to tell', { reads: 19, keys: 1, time: 100 }, 'This instance has had 19 so far.'],
  [
    'The cache is helping',
    { reads: 31, keys: 1, time: 100 },
    '30 of 31 reads, and spared about 3 s',
  ],
  ['Most reads miss the cache', { reads: 30, keys: 20, time: 100 }, '10 of 30 reads'],
  ['The cache saves no time', { reads: 30, keys: 1, time: 0 }, '29 of 30 reads'],
])('says "%s" after %j', async (title, { reads, keys, time }, detail) => {
  const { data, load } = await inVirtualTime();
  for (let read = 0; read < reads; read++) await load(`key ${read % keys}`, time);
  expect((await data()).verdict).toMatchObject({ title, detail: expect.stringContaining(detail) });
});

it('says when the cache is off', async () => {
  const { data } = await inVirtualTime({ enabled: false });
  expect((await data()).verdict.title).toBe('The cache is switched off');
});

it('goes on through an outage, and says that a change was not confirmed', async () => {
  const { act, data, link } = await inVirtualTime({}, { dashboard: { readOnly: false } });
  link.onRequest = () => Promise.reject(new Error('No route'));
  await act({ action: 'clear', pool: 'shop' }).expect(200, { confirmed: false });
  expect(await data()).toMatchObject({
    verdict: { tone: 'bad', title: 'Store "default" is down' },
    health: { stores: { default: { queuedInvalidations: 1 } } },
  });
});
