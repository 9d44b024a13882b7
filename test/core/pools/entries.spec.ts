import { describe, expect, it, jest } from '@jest/globals';
import { failure, keysOf, open, START, useFakeTime } from './managers.js';

useFakeTime();

describe('lifetimes', () => {
  it.each<[any, number]>([
    [0.5, 500],
    ['1h30m', 5_400_000],
    [new Date(START + 70), 70],
    [{ ttl: '3' }, 3000],
    [undefined, 60_000],
    [{ ttl: undefined }, 60_000],
  ])('end on time for %j', async (ttl, milliseconds) => {
    const { pool } = open({ ttl: '1m' });
    await pool.set('set', 1, ttl);
    await pool.remember('loaded', () => 1, ttl);
    jest.advanceTimersByTime(milliseconds - 1);
    expect((await pool.getMany(['set', 'loaded'])).size).toBe(2);
    jest.advanceTimersByTime(1);
    expect((await pool.getMany(['set', 'loaded'])).size).toBe(0);
  });

  it.each([null, Infinity])('never end for %p, whatever the default', async (ttl) => {
    const { pool } = open({ ttl: 1 });
    await pool.set('key', 1, ttl);
    jest.advanceTimersByTime(1e12);
    expect(await pool.has('key')).toBe(true);
  });

  it.each([0, -1, new Date(START)])(
    'store nothing and remove the old value for %p',
    async (ttl) => {
      const { pool } = open();
      await pool.setMany({ set: 'old', loaded: 'old' });
      await pool.set('set', 'new', ttl);
      expect(await pool.remember('loaded', () => 'new', ttl)).toBe('new');
      expect(await keysOf(pool)).toEqual([]);
    },
  );
});

it('applies unless and resultTags to a set', async () => {
  const { pool } = open();
  const options = { unless: (id) => id === 0, resultTags: (id) => `id:${id}` };
  await pool.setMany({ a: 1, b: 2, c: 3 }, options);
  expect(await pool.set('a', 0, options)).toBe(false);
  await pool.invalidateTags('id:2');
  expect(await keysOf(pool)).toEqual(['c']);
});

it('calls a fallback on a miss only, and does not store it', async () => {
  const { pool } = open();
  const fallback = jest.fn(async () => 'fallback');
  await pool.set('stored', undefined);
  expect(await pool.get('stored', fallback)).toBeUndefined();
  expect(fallback).not.toHaveBeenCalled();
  expect([await pool.get('a', fallback), await pool.pull('a', 5)]).toEqual(['fallback', 5]);
  expect(await pool.has('a')).toBe(false);
});

it("checks a counter's arguments and value", async () => {
  const { pool } = open();
  await pool.set('text', '1');
  await expect(pool.increment('text')).rejects.toEqual(failure('UnsupportedOperationError'));
  await expect(pool.decrement('n', 0.5)).rejects.toEqual(failure('ConfigurationError', '0.5'));
  for (const options of [60, new Date(START + 1000), { tll: 1 }] as any[]) {
    await expect(pool.increment('n', 1, options)).rejects.toEqual(failure('ConfigurationError'));
  }
  expect(await keysOf(pool)).toEqual(['text']);
});

describe('a tagged view', () => {
  it('tags every kind of write, and leaves the pool as it was', async () => {
    const { pool } = open();
    const view = pool.tagged('a', ['b']).tagged(3);
    await view.set('set', 1, { tags: 'own' });
    await view.add('add', 1);
    await view.increment('count');
    await view.remember('remember', () => 1);
    await (await view.getItem('item')).set(1);
    await view.namespace('inner').set('key', 1);
    await pool.set('plain', 1);
    expect((await pool.getItem('set')).getTags()).toEqual(['a', 'b', '3', 'own']);
    expect(await keysOf(pool)).toHaveLength(6);

    await pool.invalidateTags('b');
    expect(await keysOf(pool)).toEqual(['plain']);
    expect(await pool.namespace('inner').has('key')).toBe(false);
  });

  it("lists and clears by its own tags, not by the pool's", async () => {
    const { hoard, pool } = open({ tags: 'all', pools: [{ name: 'other' }] });
    for (const tag of ['a', 'b', 'c']) await pool.set(tag, 1, { tags: tag });
    await hoard.getPool('other').set('key', 1, { tags: 'a' });
    expect(await keysOf(pool.tagged('a', 'b'))).toEqual(['a', 'b']);

    await pool.tagged('a', 'b').clear();
    await pool.tagged([]).clear();
    expect(await keysOf(pool)).toEqual(['c']);
    expect(await hoard.getPool('other').has('key')).toBe(false);
  });
});
