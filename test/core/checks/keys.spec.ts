import { expect, it } from '@jest/globals';
import { failure, open } from '../pools/managers.js';

const invalid = (...parts: string[]) => failure('InvalidKeyError', ...parts);
const numbers = (length: number) => Array.from({ length }, (_, index) => index);

it('takes a number and its text for one key or tag', async () => {
  const { pool } = open();
  await pool.set(42, 'value', { tags: 7 });
  expect([...(await pool.getMany([42, '42', 43]))]).toEqual([
    [42, 'value'],
    ['42', 'value'],
  ]);
  await pool.invalidateTags('7');
  expect(await pool.has(42)).toBe(false);
});

it.each<any>(['', NaN, Infinity, null, true, 1n, {}, Symbol('a'), Buffer.of(1), Object('ab')])(
  'refuses %p wherever a key or tag goes',
  async (key) => {
    const { pool } = open();
    const calls = [
      () => pool.get(key),
      () => pool.has(key),
      () => pool.set(key, 1),
      () => pool.add(key, 1),
      () => pool.pull(key),
      () => pool.touch(key, 1),
      () => pool.delete(key),
      () => pool.increment(key),
      () => pool.getItem(key),
      () => pool.getMany([key]),
      () => pool.setMany([[key, 1]]),
      () => pool.deleteMany([key]),
      () => pool.remember(key, () => 1),
      () => pool.rememberMany([key], () => new Map()),
      () => pool.set('key', 1, { tags: key }),
      () => pool.invalidateTags(key),
    ];
    for (const call of calls) await expect(call()).rejects.toEqual(invalid('non-empty string'));
    expect(() => pool.namespace(key)).toThrow(invalid('A namespace must'));
    expect(() => pool.tagged(key)).toThrow(invalid('A tag must'));
    expect(() => pool.lock(key)).toThrow(invalid('A lock name must'));
  },
);

it('refuses what is not a list of keys or entries', async () => {
  const { pool } = open();
  for (const given of ['abc', Promise.resolve(['a']), undefined] as any[]) {
    await expect(pool.deleteMany(given)).rejects.toEqual(invalid('a list of keys'));
    await expect(pool.setMany(given)).rejects.toEqual(invalid('a Map, pairs or an object'));
  }
  await expect(pool.setMany(['ab'] as any)).rejects.toEqual(invalid('[key, value] pair'));
});

it('limits a key and a tag to 4,096 bytes', async () => {
  const { pool } = open();
  const longest = 'é'.repeat(2048);
  expect(await pool.set(longest, 1, { tags: longest })).toBe(true);
  await expect(pool.get(`${longest}a`)).rejects.toEqual(invalid('key', '4,096 bytes'));
  await expect(pool.invalidateTags(`${longest}a`)).rejects.toEqual(invalid('tag', '4,096 bytes'));
});

it('limits an entry to 1,024 different tags, from all sources together', async () => {
  const { pool } = open();
  const tags = [...numbers(1024), 0];
  expect(await pool.set('key', 1, { tags })).toBe(true);
  await expect(pool.tagged('more').set('key', 1, { tags })).rejects.toEqual(invalid('1,024'));
});

it('stops reading tags at the limit', async () => {
  let read = 0;
  const tags: any = (function* () {
    while (read < 100_000) yield read++;
  })();
  await expect(open().pool.set('key', 1, { tags })).rejects.toEqual(invalid('1,024'));
  expect(read).toBe(1025);
});

it('limits namespaces to 32 levels', async () => {
  const deepest = numbers(32).reduce((outer, name) => outer.namespace(name), open().pool);
  expect(await deepest.remember('key', () => 1)).toBe(1);
  expect(() => deepest.namespace('more')).toThrow(invalid('32 levels'));
});
