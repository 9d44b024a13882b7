import { describe, expect, it, jest } from '@jest/globals';
import { LoadTimeoutError } from '../../../lib/core/errors.js';
import { Cacheable, CachePut } from '../../../lib/index.js';
import { Gate } from '../../support/gate.js';
import { createRig, never } from './rig.js';

const DOWN = new Error('the origin is down');
const failing = () => Promise.reject(DOWN);

/** Two processes, and an entry of 10 s that is `age` milliseconds old. */
async function aged(age: number, defaults: object) {
  const rig = createRig();
  const [one, two] = [0, 1].map(() => rig.start({ ttl: 10, tags: 'tag', ...defaults }));
  await one.pool.remember('k', () => 'old');
  await rig.clock.advance(age);
  return { ...rig, ...one, other: two.pool, settle: () => rig.clock.advance(0) };
}

const INVALIDATIONS: [string, (pool) => Promise<boolean>][] = [
  ['delete', (pool) => pool.delete('k')],
  ['clear', (pool) => pool.clear()],
  ['a tag', (pool) => pool.invalidateTags('tag')],
];

describe.each([
  ['refreshAhead', 8000, 7999],
  ['staleWhileRevalidate', 11_999, 9999],
])('%s', (option, due, early) => {
  const defaults = { [option]: '2s' };

  it('starts no reload before its time', async () => {
    const { pool, settle } = await aged(early, defaults);
    const loader = jest.fn();
    expect(await pool.remember('k', loader)).toBe('old');
    await settle();
    expect(loader).not.toHaveBeenCalled();
  });

  it('serves the old value while one reload runs in all processes', async () => {
    const { pool, other, settle } = await aged(due, defaults);
    const gate = new Gate();
    for (const each of [pool, other, pool, other]) {
      const calls = [1, 2, 3].map(() => each.remember('k', gate.loader('new')));
      expect(await Promise.all(calls)).toEqual(['old', 'old', 'old']);
      await settle();
    }
    gate.open();
    await settle();
    expect([await other.get('k'), gate.arrivals]).toEqual(['new', 1]);
  });

  it('reports a failed reload as an event, and tries again at the next call', async () => {
    const { pool, errors, settle } = await aged(due, defaults);
    expect(await pool.remember('k', failing)).toBe('old');
    await settle();
    expect(errors).toEqual([DOWN]);
    expect(await pool.remember('k', () => 'new')).toBe('old');
    await settle();
    expect(await pool.get('k')).toBe('new');
  });

  it.each(INVALIDATIONS)('loses to %s during the reload', async (_, invalidate) => {
    const { pool, other, settle } = await aged(due, defaults);
    const gate = new Gate();
    await pool.remember('k', gate.loader('outdated'));
    await gate.reached;
    await invalidate(other);
    gate.open();
    await settle();
    expect(await pool.remember('k', () => 'fresh')).toBe('fresh');
  });

  it('drops the old value when the new one is not to be stored', async () => {
    const { pool, settle } = await aged(due, defaults);
    await pool.remember('k', () => null, { unless: (value) => value === null });
    await settle();
    expect(await pool.remember('k', () => 'loaded')).toBe('loaded');
  });
});

describe('an expired entry', () => {
  const both = { staleWhileRevalidate: '1m', staleIfError: '1h' };

  it('is absent to everything but remember', async () => {
    const { pool } = await aged(10_000, both);
    const results = [await pool.has('k'), await pool.touch('k', 5), await pool.add('k', 1)];
    expect(results).toEqual([false, false, true]);
  });

  it.each(INVALIDATIONS)('is not served after %s', async (_, invalidate) => {
    const { pool, other } = await aged(10_000, both);
    await invalidate(other);
    await expect(pool.remember('k', failing)).rejects.toBe(DOWN);
  });

  it('is waited for past staleWhileRevalidate, and gone past staleIfError', async () => {
    expect(await (await aged(70_000, both)).pool.remember('k', () => 'new')).toBe('new');
    await expect((await aged(3_610_000, both)).pool.remember('k', failing)).rejects.toBe(DOWN);
  });

  it('is reloaded in one batch by rememberMany, apart from the missing keys', async () => {
    const { pool, clock, settle } = await aged(0, both);
    const keys = Array.from({ length: 40 }, (_, index) => index);
    await pool.setMany(keys.map((key) => [key, 'old']));
    await clock.advance(10_000);
    const loader = jest.fn((wanted: unknown[]) => new Map(wanted.map((key) => [key, 'new'])));
    const found = await pool.rememberMany([...keys, 'missing'], loader as never);
    expect([found.get(39), found.get('missing')]).toEqual(['old', 'new']);
    await settle();
    expect(loader.mock.calls.map(([wanted]) => wanted.length).sort((a, b) => a - b)).toEqual([
      1, 40,
    ]);
    expect(await pool.get(39)).toBe('new');
  });
});

describe('staleIfError', () => {
  const defaults = { staleIfError: '1h' };

  it('serves the old value to all who shared a failed load, with one event', async () => {
    const { pool, errors, clock } = await aged(10_000, defaults);
    const loader = jest.fn(failing);
    const calls = Promise.all([1, 2, 3].map(() => pool.remember('k', loader)));
    expect(await clock.finish(calls)).toEqual(['old', 'old', 'old']);
    expect([loader.mock.calls.length, errors]).toEqual([1, [DOWN]]);
    expect(await pool.remember('k', failing)).toBe('old');
  });

  it("has another process wait for the reload's value", async () => {
    const { pool, other, clock } = await aged(10_000, defaults);
    const gate = new Gate();
    const calls = [pool, other].map((each) => each.remember('k', gate.loader('new')));
    await clock.advance(8000);
    gate.open();
    expect([await clock.finish(Promise.all(calls)), gate.arrivals]).toEqual([['new', 'new'], 1]);
  });

  it.each(INVALIDATIONS)('passes the error on after %s during the load', async (_, invalidate) => {
    const { pool, other } = await aged(10_000, defaults);
    await expect(pool.remember('k', () => invalidate(other).then(failing))).rejects.toBe(DOWN);
  });

  it('serves the old value after a timeout', async () => {
    const { pool, timed, errors } = await aged(10_000, { ...defaults, timeout: '1s' });
    expect(await timed(pool.remember('k', never))).toEqual({ value: 'old', took: 1000 });
    expect(errors).toEqual([expect.any(LoadTimeoutError)]);
  });
});

describe('softTimeout', () => {
  const defaults = { staleIfError: '1h', softTimeout: '200ms' };

  it('serves the old value to the loader and to waiters, and lets the load finish', async () => {
    const { pool, other, timed, clock } = await aged(10_000, defaults);
    const gate = new Gate();
    for (const each of [pool, pool, other]) {
      expect(await timed(each.remember('k', gate.loader('new')))).toEqual({
        value: 'old',
        took: 200,
      });
    }
    await clock.advance(20_000);
    gate.open();
    await clock.advance(0);
    expect([await other.get('k'), gate.arrivals]).toEqual(['new', 1]);
  });

  it('waits on where there is no old value, or it was invalidated meanwhile', async () => {
    const { pool, other, timed, clock } = await aged(10_000, defaults);
    const slow = () => new Promise((resolve) => clock.after(900, () => resolve('new')));
    expect(await timed(pool.remember('cold', slow))).toEqual({ value: 'new', took: 900 });
    const result = await timed(pool.remember('k', () => other.delete('k').then(slow)));
    expect(result).toEqual({ value: 'new', took: 900 });
  });

  it('reports a load that fails after its caller has left', async () => {
    const { pool, errors, clock } = await aged(10_000, defaults);
    const gate = new Gate();
    await clock.finish(pool.remember('k', () => gate.pass().then(failing)));
    gate.open();
    await clock.advance(0);
    expect(errors).toEqual([DOWN]);
  });
});

describe('timeout', () => {
  it('aborts the signal, fails all who wait, and stores no late value', async () => {
    const { pool, clock } = await aged(10_000, { timeout: '1s' });
    const gate = new Gate();
    let signal!: AbortSignal;
    const loader = (context) => ((signal = context.signal), gate.loader('late')());
    const results = await clock.finish(
      Promise.allSettled([1, 2].map(() => pool.remember('k', loader))),
    );
    expect(signal.reason).toBeInstanceOf(LoadTimeoutError);
    expect(results).toEqual(Array(2).fill({ status: 'rejected', reason: signal.reason }));
    gate.open();
    expect(await pool.remember('k', () => 'next')).toBe('next');
  });

  it('deletes the key when a @CachePut method finishes after it', async () => {
    const { pool, manager, clock } = await aged(0, { timeout: '1s' });
    const gate = new Gate();
    class Service {
      @CachePut({ key: 'k' }) update() {
        return gate.pass();
      }
    }
    await expect(clock.finish(manager.bind(new Service()).update())).rejects.toThrow(
      LoadTimeoutError,
    );
    await pool.remember('k', () => 'read before the commit');
    gate.open();
    await clock.advance(0);
    expect(await pool.has('k')).toBe(false);
  });

  it('needs its unit', async () => {
    const { pool } = await aged(0, {});
    await expect(pool.remember('k', never, { timeout: 5000 as never })).rejects.toThrow('its unit');
  });
});

it('whileLoading answers, with a copy, those who would wait', async () => {
  const { pool, other, timed } = await aged(10_000, { whileLoading: { pending: true } });
  const gate = new Gate();
  const leader = pool.remember('k', gate.loader('loaded'));
  await gate.reached;
  for (const each of [pool, pool, other]) {
    const result = await timed(each.remember('k', never));
    expect(result).toEqual({ value: { pending: true }, took: 0 });
    result.value.pending = false;
  }
  gate.open();
  expect(await leader).toBe('loaded');
});

it('jitter shortens lifetimes by up to its share, but not those of counters', async () => {
  const { pool } = await aged(0, { jitter: 0.5 });
  const lifetimeOf = (item) => item.getExpiration() - item.getCreation();
  const keys = Array.from({ length: 200 }, (_, index) => index);
  await pool.setMany(keys.map((key) => [key, 1]));
  const lifetimes = (await pool.getItems(keys)).map(lifetimeOf);
  expect(lifetimes.filter((each) => each < 5000 || each > 10_000)).toEqual([]);
  expect([Math.min(...lifetimes) < 6000, Math.max(...lifetimes) > 9000]).toEqual([true, true]);
  await pool.increment('count');
  expect(lifetimeOf(await pool.getItem('count'))).toBe(10_000);
  const item = await pool.getItem('item');
  await item.set(1);
  expect(lifetimeOf(item)).toBe(lifetimeOf(await pool.getItem('item')));
  await expect(pool.set('k', 1, { jitter: 10 })).rejects.toThrow('from 0 to 1');
});

it('the decorators take the stale options, and an override may call a parent of the same key', async () => {
  const { manager, clock, timed } = await aged(0, {});
  let version = 0;
  class Base {
    @Cacheable({ key: 'v', ttl: 1, staleWhileRevalidate: '1m' }) async find() {
      return ++version;
    }
  }
  class Override extends Base {
    @Cacheable({ key: 'v' }) override async find() {
      return super.find();
    }
  }
  const service = manager.bind(new Base());
  await service.find();
  await clock.advance(1000);
  expect(await service.find()).toBe(1);
  await clock.advance(0);
  expect(await service.find()).toBe(2);
  await manager.clear();
  expect(await timed(manager.bind(new Override()).find())).toEqual({ value: 3, took: 0 });
});
