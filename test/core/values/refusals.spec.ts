import { Readable } from 'node:stream';
import { describe, expect, it, jest } from '@jest/globals';
import { snapshotFromBytes, snapshotToBytes } from '../../../lib/core/values/snapshot-bytes.js';
import { memoryDriver } from '../../../lib/entries/core.js';
import { failure, open } from '../pools/managers.js';
import { doubling, nested, sparse, STORES } from './stores.js';

class Secret {
  #code = 1;
  reveal() {
    return this.#code;
  }
}
class Heir extends Secret {}

const states = new WeakMap();
class Hidden {
  constructor() {
    states.set(this, 1);
  }
}

const refused = (...parts: string[]) => failure('SerializationError', ...parts);

describe.each(STORES)('refusals in $name', ({ start }) => {
  it.each<[string, unknown, string]>([
    ['a function', () => 1, 'leave it out'],
    ['a symbol', Symbol('local'), 'Symbol.for'],
    ['a Promise', Promise.resolve(), 'await it'],
    ['a stream', Readable.from([]), 'read it into a Buffer'],
    ['a stream', (async function* () {})(), 'read it into a Buffer'],
    ['an instance of "Secret", with private fields', new Secret(), 'encode and decode'],
    ['an instance of "Heir", with private fields', new Heir(), 'encode and decode'],
    ['an instance of "Hidden", with private fields', new Hidden(), 'encode and decode'],
    ['an instance of "WeakMap", with built-in state', new WeakMap(), 'cache plain data'],
    ['an instance of "Number", with built-in state', Object(1), 'cache plain data'],
    ['an object whose prototype belongs to no class', Object.create({ a: 1 }), 'plain data'],
    ['of a class without a name', new (class {})(), '{ type, name }'],
  ])('refuses %s, with its path and a remedy', async (what, part, remedy) => {
    await expect(start().pool.set('key', { items: [0, { 'a b': part }] })).rejects.toEqual(
      refused(`value.items[1]["a b"]: it is ${what}`, remedy),
    );
  });

  it('gives the error of a getter as the cause', async () => {
    const cause = new Error('not loaded');
    const value = {
      get owner() {
        throw cause;
      },
    };
    const setting = start().pool.set('key', value);
    await expect(setting).rejects.toEqual(refused('value.owner', 'not loaded', 'getter'));
    await expect(setting).rejects.toHaveProperty('cause', cause);
  });

  it('stores none of a batch with a refused value, and serves no older one', async () => {
    const { pool } = start();
    await pool.setMany({ a: 'old', b: 'old' });
    await expect(pool.setMany({ a: 'new', b: () => 1 })).rejects.toEqual(refused('function'));
    expect((await pool.getMany(['a', 'b'])).size).toBe(0);
  });

  it("returns a loader's refused value, and warns once", async () => {
    const { pool, hoard, logger } = start();
    const listener = jest.fn();
    hoard.on('error', listener);
    for (const key of ['a', 'a', 'b']) {
      const value = { [key]: new Secret() };
      expect(await pool.remember(key, () => value)).toBe(value);
    }
    expect(await pool.has('a')).toBe(false);
    expect(logger.warn.mock.calls).toEqual([[expect.stringMatching(/not cached.*value\.a/)]]);
    expect(listener).toHaveBeenCalledTimes(3);
  });

  it('takes 256 levels and no more', async () => {
    const { pool, roundTrip } = start();
    expect(await roundTrip(nested(256))).toEqual(nested(256));
    for (const levels of [257, 100_000]) {
      await expect(pool.set('key', nested(levels))).rejects.toEqual(refused('limit of 256'));
    }
  });

  it('stores a graph of exponential paths at its true size', async () => {
    const copy = await start({ maxValueSize: '8kb' }).roundTrip(doubling(100));
    expect(copy).toHaveLength(2);
    expect(copy[0] === copy[1]).toBe(true);
  });

  it.each<[string, () => unknown]>([
    ['a string', () => 'x'.repeat(2 ** 24)],
    ['a string of wide characters', () => '€'.repeat(6_000_000)],
    ['a Buffer', () => Buffer.alloc(2 ** 24 + 1)],
    ['a huge sparse array', () => sparse(2 ** 32 - 1)],
    ['one string many times', () => Array(100_000).fill('x'.repeat(2 ** 20))],
  ])('refuses %s over 16 MiB', async (_, make) => {
    await expect(start().pool.set('key', make())).rejects.toEqual(
      refused('"maxValueSize" is 16,777,216 bytes'),
    );
  });

  it('stops reading a value at the limit', async () => {
    const read = jest.fn();
    const value = ['x'.repeat(2000), Object.defineProperty({}, 'later', { get: read })];
    await expect(start({ maxValueSize: '1kb' }).pool.set('key', value)).rejects.toEqual(
      refused('1,024 bytes'),
    );
    expect(read).not.toHaveBeenCalled();
  });

  it('counts the names of hidden properties and symbols', async () => {
    const { pool } = start({ maxValueSize: '1kb' });
    const symbol = Symbol.for('x'.repeat(2000));
    await expect(pool.set('key', symbol)).rejects.toEqual(refused('too large'));
    await expect(pool.set('key', { [symbol]: 1 })).rejects.toEqual(refused('too large'));
  });
});

it("names the store's own limit, and counts a number as memory does", async () => {
  const { pool } = open({ store: memoryDriver({ maxSize: '100kb' }) });
  await expect(pool.set('key', Array(10_000).fill(0.5))).rejects.toEqual(
    refused('the memory store is 51,200 bytes'),
  );
});

it('never reads a part of a blob as the whole', () => {
  const tree = { $: 'Buffer', v: 0 };
  const bytes = snapshotToBytes({ tree, blobs: [Buffer.of(1, 2)], plain: false });
  expect(() => snapshotFromBytes(bytes.subarray(0, -1))).toThrow('cut short');
});
