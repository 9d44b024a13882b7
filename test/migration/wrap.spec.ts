import { describe, expect, it, jest } from '@jest/globals';
import { createCache } from 'cache-manager';
import { asCacheManager } from '../../lib/entries/cache-manager.js';
import { createRig } from '../core/engine/rig.js';
import { failure, open, START, useFakeTime } from '../core/pools/managers.js';
import { Gate } from '../support/gate.js';

useFakeTime();

const ours = (options = {}) => asCacheManager(open(options).pool);
const refreshOf = (cache) => new Promise((resolve) => cache.on('refresh', resolve));

const invalidations: [string, (cache) => Promise<unknown>][] = [
  ['del', (cache) => cache.del('k')],
  ['mdel', (cache) => cache.mdel(['k'])],
  ['clear', (cache) => cache.clear()],
  ['set', (cache) => cache.set('k', 'new')],
];

describe.each(invalidations)('wrap, overtaken by %s', (_, invalidate) => {
  describe.each([
    ['cache-manager keeps the old value', createCache, 'old'],
    ['Hoard does not', ours, 'new'],
  ])('%s', (__, make: () => any, expected) => {
    it('of a load', async () => {
      const cache = make();
      const gate = new Gate();
      const slow = cache.wrap('k', gate.loader('old'));
      await gate.reached;
      await invalidate(cache);
      gate.open();
      expect(await slow).toBe('old');
      expect(await cache.wrap('k', () => 'new')).toBe(expected);
    });

    it('of a refresh', async () => {
      const cache = make();
      const gate = new Gate();
      const refreshed = refreshOf(cache);
      await cache.set('k', 'older', 1000);
      expect(await cache.wrap('k', gate.loader('old'), 1000, 2000)).toBe('older');
      await gate.reached;
      await invalidate(cache);
      gate.open();
      await refreshed;
      expect(await cache.wrap('k', () => 'new')).toBe(expected);
    });
  });

  it('does not hand the old load to a later caller', async () => {
    const cache = ours();
    const gate = new Gate();
    const slow = cache.wrap('k', gate.loader('old'));
    await gate.reached;
    await invalidate(cache);
    const later = cache.wrap('k', () => 'new');
    gate.open();
    expect([await slow, await later]).toEqual(['old', 'new']);
  });
});

describe('wrap', () => {
  it('loads once for all processes', async () => {
    const { start, clock } = createRig();
    const caches = [start(), start(), start()].map(({ pool }) => asCacheManager(pool));
    const load = jest.fn(() => new Promise((resolve) => clock.after(200, () => resolve('v'))));
    const calls = [...caches, ...caches].map((cache) => cache.wrap('k', load));
    expect(await clock.finish(Promise.all(calls))).toEqual(Array(6).fill('v'));
    expect(load).toHaveBeenCalledTimes(1);
  });

  it.each(['k', ''])('gives the value and its expiry with raw, for the key %p', async (key) => {
    const options = { ttl: 5000, raw: true as const };
    for (const cache of [createCache(), ours()] as any[]) {
      jest.setSystemTime(START);
      const expected = { value: 'v', expires: START + 5000 };
      expect(await cache.wrap(key, () => 'v', options)).toEqual(expected);
      jest.advanceTimersByTime(1000);
      expect(await cache.wrap(key, () => 'other', options)).toEqual(expected);
    }
  });

  it('gives no expiry with raw for what has none, or was not stored', async () => {
    expect(await ours().wrap('k', () => 1, { raw: true })).toEqual({ value: 1 });
    expect(await ours().wrap('k', () => 1, { raw: true, ttl: -1 })).toEqual({ value: 1 });
  });

  it.each(['k', ''])('loads again after undefined, for the key %p', async (key) => {
    const cache = ours();
    expect(await cache.wrap(key, () => undefined)).toBeUndefined();
    expect(await cache.wrap(key, () => 1)).toBe(1);
  });

  it('refreshes once for many callers, and has stored the value by the event', async () => {
    const cache = ours();
    const gate = new Gate();
    const refreshed = refreshOf(cache);
    await cache.set('k', 'old', 1000);
    const calls = [1, 2, 3].map(() => cache.wrap('k', gate.loader('new'), 9000, Infinity));
    expect(await Promise.all(calls)).toEqual(['old', 'old', 'old']);
    gate.open();
    expect(await refreshed).toEqual({ key: 'k', value: 'new' });
    expect([await cache.ttl('k'), gate.arrivals]).toEqual([START + 9000, 1]);
  });

  it("takes the pool's refreshAhead as the default threshold", async () => {
    const cache = ours({ ttl: '10s', refreshAhead: '3s' });
    const refreshed = refreshOf(cache);
    await cache.wrap('k', () => 'old');
    jest.advanceTimersByTime(8000);
    expect(await cache.wrap('k', () => 'new')).toBe('old');
    expect(await refreshed).toEqual({ key: 'k', value: 'new' });
  });

  it('names a bad argument', async () => {
    const cache: any = ours();
    await expect(cache.wrap('k', 'v')).rejects.toEqual(failure('ConfigurationError', 'function'));
    await expect(cache.wrap('k', () => 1, 5, 'soon')).rejects.toEqual(
      failure('InvalidTtlError', 'refreshThreshold'),
    );
  });
});
