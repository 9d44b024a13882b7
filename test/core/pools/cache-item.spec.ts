import { describe, expect, it, jest } from '@jest/globals';
import type { CacheItem } from '../../../lib/entries/core.js';
import { failure, open, START, useFakeTime } from './managers.js';

useFakeTime();

const MISS = [false, true, undefined, null, null, []];
const stateOf = (item: CacheItem) => [
  item.isHit(),
  item.isMiss(),
  item.get(),
  item.getCreation(),
  item.getExpiration(),
  item.getTags(),
];

it('describes hits and misses, in the order asked', async () => {
  const { pool } = open();
  await pool.set(1, 'desk', { ttl: 5, tags: 'a' });
  const items = await pool.getItems(['none', 1]);
  expect(items.map((item) => item.getKey())).toEqual(['none', '1']);
  expect(items.map(stateOf)).toEqual([
    MISS,
    [true, false, 'desk', new Date(START), new Date(START + 5000), ['a']],
  ]);
});

it('agrees with the pool after each of its own changes', async () => {
  const { pool } = open();
  const item = await pool.getItem('key');
  const resultTags = jest.fn(() => 'found');
  for (const [change, result] of [
    [() => item.set('a', { ttl: 5, resultTags }), true],
    [() => item.extend('1m'), true],
    [() => item.set('b', { unless: () => true }), false],
    [() => item.extend('1m'), false],
    [() => item.set('c'), true],
    [() => item.set(() => 1).catch(({ name }) => name), 'SerializationError'],
    [() => item.set('d'), true],
    [() => item.delete(), true],
  ] as const) {
    jest.advanceTimersByTime(1000);
    expect(await change()).toBe(result);
    expect(stateOf(item)).toEqual(stateOf(await pool.getItem('key')));
  }
  expect(resultTags).toHaveBeenCalledTimes(1);
});

it('is a miss that stores nothing once disabled', async () => {
  const { pool } = open();
  await pool.set('key', 'old');
  const item = await pool.getItem('key');
  item.disable();
  expect([await item.set('new'), await item.extend(0)]).toEqual([false, false]);
  expect(stateOf(item)).toEqual(MISS);
  expect(await pool.get('key')).toBe('old');
});

describe('lock', () => {
  it('lets one item fill the key, for which remember waits', async () => {
    const { pool } = open();
    const [first, second] = await pool.getItems(['key', 'key']);
    expect([await first.lock(), await second.lock()]).toEqual([true, false]);
    const waiting = pool.remember('key', () => 'loaded');
    expect([await second.set('second'), await first.set('first')]).toEqual([false, true]);
    await jest.advanceTimersByTimeAsync(200);
    expect(await waiting).toBe('first');
    expect(await second.lock()).toBe(false);
  });

  it.each([
    ['a delete', (pool) => pool.delete('key')],
    ['a clear', (pool) => pool.clear()],
    ['its tag', (pool) => pool.invalidateTags('tag')],
    ['its ttl', () => jest.advanceTimersByTimeAsync(5000)],
  ])('keeps out a value that was overtaken by %s', async (_, overtake) => {
    const { pool } = open();
    const item = await pool.getItem('key');
    await item.lock('5s');
    await overtake(pool);
    await item.set('old', { tags: 'tag' });
    expect(await pool.has('key')).toBe(false);
  });

  it('is given up when the value is refused', async () => {
    const [first, second] = await open().pool.getItems(['key', 'key']);
    await first.lock();
    await expect(first.set(() => 1)).rejects.toEqual(failure('SerializationError'));
    expect(await second.lock()).toBe(true);
  });

  it.each([0, null])('refuses a ttl of %p', async (ttl) => {
    const item = await open().pool.getItem('key');
    await expect(item.lock(ttl)).rejects.toEqual(failure('InvalidTtlError', 'must end'));
  });
});

it('does not report a value as saved if the pool was cleared since its lock', async () => {
  const { pool } = open();
  const item = await pool.getItem('key');
  await item.lock();
  await pool.clear();
  expect([await item.set(1), item.isHit()]).toEqual([false, false]);
});
