// Run by ../vitest.spec.ts, in Vitest and against the built package.
import { stripVTControlCharacters } from 'node:util';
import { Test } from '@nestjs/testing';
import { AbstractPool, Cacheable, HoardModule, LoadTimeoutError } from 'nestjs-hoard';
import { createMockPool, hoardMatchers, HoardTester } from 'nestjs-hoard/testing';
import { HoardTestingModule, mockPool } from 'nestjs-hoard/testing';
import { afterEach, expect, it, vi } from 'vitest';

expect.extend(hoardMatchers);
afterEach(() => void vi.useRealTimers());

class Products extends AbstractPool {}
class Shop {
  async find(id) {
    return `loaded ${id}`;
  }
}
const find = Object.getOwnPropertyDescriptor(Shop.prototype, 'find');
Cacheable({ pool: Products, key: (id) => id, tags: 'all', ttl: '1m' })(
  Shop.prototype,
  'find',
  find,
);
Object.defineProperty(Shop.prototype, 'find', find);

it('drives a Nest app', async () => {
  const app = await Test.createTestingModule({
    imports: [
      HoardModule.forRoot({ pools: [Products] }),
      HoardTestingModule.forRoot({ pools: [mockPool(Products, { 1: 'desk' })] }),
    ],
    providers: [Shop],
  }).compile();
  const [tester, shop, products] = [HoardTester, Shop, Products].map((type) => app.get(type));
  tester.seedCall(shop, 'find', [2], 'chair');
  tester.fail();
  expect(await shop.find(2)).toBe('loaded 2');
  await tester.recover();
  expect(await shop.find(2)).toBe('chair');
  await products.invalidateTags('all');
  expect(products).toHaveEvicted(2);
  expect(products).not.toHaveEvicted(1);
  expect(tester).toHaveInvalidatedTag(expect.stringContaining('al'));
  expect(tester.calls.map(({ name }) => name)).toEqual(['remember', 'remember', 'invalidateTags']);
  await tester.reset();
  expect(products).toHaveCached(2, 'chair');
  await app.close();
});

it('compares values and explains a failure', () => {
  const pool = createMockPool({ desk: { price: 1, ids: new Set([1]) }, none: undefined });
  expect(pool).toHaveCached('desk', { price: expect.any(Number), ids: new Set([1]) });
  expect(pool).not.toHaveCached('desk', { price: 1, ids: new Set([2]) });
  expect(pool).not.toHaveCached('desk', undefined);
  expect(pool).not.toHaveCached(expect.stringMatching(/^x/));
  expect(() => expect(pool).toHaveCached('dsk')).toThrow('The nearest is "desk".');
  expect(() => expect(pool).not.toHaveCached('none')).toThrow('"none" holds undefined');
  expect(() => expect({}).not.toHaveCached('desk')).toThrow('takes a mock pool');
  const diff = vi.fn(() => expect(pool).toHaveCached('desk', { price: 2, ids: new Set([1]) }));
  expect(diff).toThrow('with the value');
  expect(stripVTControlCharacters(diff.mock.results[0].value.message)).toMatch(
    /- +"price": 2,\n\+ +"price": 1,/,
  );
});

it.each([
  ['fake timers', (_, seconds) => vi.advanceTimersByTimeAsync(seconds * 1000)],
  ['advance under fake timers', (tester, seconds) => tester.advance(`${seconds}s`)],
])('moves time with %s', async (_, pass) => {
  vi.useFakeTimers();
  const pool = createMockPool();
  const failed = vi.fn();
  await pool.set('k', 1, '10s');
  pool.remember('slow', () => new Promise(() => {}), { timeout: '10s' }).catch(failed);
  await pass(HoardTester.of(pool), 9);
  expect(pool).toHaveCached('k');
  expect(failed).not.toHaveBeenCalled();
  await pass(HoardTester.of(pool), 1);
  expect(pool).not.toHaveCached('k');
  expect(failed).toHaveBeenCalledWith(expect.any(LoadTimeoutError));
  expect(vi.getTimerCount()).toBe(0);
});
