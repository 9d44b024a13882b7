import { inspect, isDeepStrictEqual } from 'node:util';
import { runInNewContext } from 'node:vm';
import { describe, expect, it, jest } from '@jest/globals';
import fc from 'fast-check';
import { memoryDriver } from '../../../lib/entries/core.js';
import { open } from '../pools/managers.js';
import { anyGraph, anyValue } from './arbitraries.js';
import { sparse, STORES } from './stores.js';

const picture = (value: unknown) => inspect(value, { depth: null, showHidden: true, sorted: true });
const hidden = <T>(object: T): T =>
  Object.defineProperty(object, 'hidden', { value: 1, writable: true, configurable: true });

/** Each object's links as numbers, so that equal results mean the same identities. */
function linksOf(root: object): unknown[] {
  const numbers = new Map<object, number>([[root, 0]]);
  const links: unknown[] = [];
  for (const [node] of numbers) {
    const isCollection = node instanceof Map || node instanceof Set;
    const entries = isCollection ? [...node.entries()] : Object.entries(node);
    const own = entries.filter(([key]) => key === '__proto__');
    for (const part of [...entries.filter((entry) => !own.includes(entry)), ...own].flat()) {
      if (typeof part === 'object' && !numbers.has(part)) numbers.set(part, numbers.size);
      links.push(numbers.get(part) ?? part);
    }
    links.push(Object.getPrototypeOf(node).constructor.name);
  }
  return links;
}

describe.each(STORES)('values in $name', ({ start }) => {
  it('restores any value', async () => {
    const { roundTrip } = start();
    const property = fc.asyncProperty(anyValue, async (value) => {
      expect(isDeepStrictEqual(await roundTrip(value), value)).toBe(true);
    });
    await fc.assert(property, { seed: 1, numRuns: 500 });
  });

  it('restores cycles and repeated references', async () => {
    const { roundTrip } = start();
    const property = fc.asyncProperty(anyGraph, async (graph) => {
      expect(linksOf(await roundTrip(graph))).toEqual(linksOf(graph));
    });
    await fc.assert(property, { seed: 2, numRuns: 200 });
  });

  it.each(
    Object.entries({
      'falsy values': [undefined, null, false, 0, -0, '', NaN, 0n],
      'a date beside its text': [new Date(0), new Date(0).toISOString(), new Date(NaN)],
      'every byte': Buffer.from(Array.from({ length: 256 }, (_, byte) => byte)),
      'binary types': [Float64Array.of(-0, NaN), BigInt64Array.of(-1n), new ArrayBuffer(2)],
      'a DataView': new DataView(Uint8Array.of(1, 2).buffer),
      'a used RegExp': Object.assign(/a\/b/giu, { lastIndex: 3 }),
      'lone surrogates': { '\ud800': '\udc00\ud800' },
      holes: sparse(4, { 1: undefined, 2: 1 }),
      'look-alikes of the format': [
        { $: 'Hole' },
        { $: 'Ref', v: 0 },
        { $: null },
        { $: undefined },
      ],
      'no prototype': Object.assign(Object.create(null), { a: 1 }),
      'a match, with its index': /(?<digit>\d)/.exec('a1'),
      'a name past the last index': Object.assign([1], { 4294967295: 2 }),
      'registered symbols': { [Symbol.for('key')]: Symbol.for('value') },
      'symbols on collections': [[], new Map()].map((it) =>
        Object.assign(it, { [Symbol.for('a')]: 1 }),
      ),
      'hidden properties': [{}, [1], new Map(), new Set(), new Date(0), /x/].map(hidden),
      'an error': Object.assign(new TypeError('no', { cause: new Error('why') }), { code: 7 }),
      'an AggregateError': new AggregateError([new RangeError('one')], 'all'),
    }),
  )('restores %s', async (_, value) => {
    expect(picture(await start().roundTrip(value))).toBe(picture(value));
  });

  it('restores URLs', async () => {
    const given = [new URL('https://example.com/é?a#b'), new URLSearchParams('a=1&a=2')];
    const [url, query] = await start().roundTrip(given);
    expect(url).toBeInstanceOf(URL);
    expect(query).toBeInstanceOf(URLSearchParams);
    expect([url, query].map(String)).toEqual(given.map(String));
  });

  it('stores only what a view shows of its buffer', async () => {
    const copy = await start().roundTrip(Uint16Array.of(1, 2, 3).subarray(1, 2));
    expect([...new Uint16Array(copy.buffer)]).toEqual([2]);
  });

  it('keeps __proto__ as a property', async () => {
    const copy = await start().roundTrip(JSON.parse('{"__proto__":{"admin":true}}'));
    expect(Object.getPrototypeOf(copy)).toBe(Object.prototype);
    expect(Object.entries(copy)).toEqual([['__proto__', { admin: true }]]);
  });

  it('takes built-ins of other realms for built-ins', async () => {
    const code = '({ list: [new Date(5), new Map([[1, /x/]]), Uint8Array.of(1)], set: new Set() })';
    expect(await start().roundTrip(runInNewContext(code))).toStrictEqual({
      list: [new Date(5), new Map([[1, /x/]]), Uint8Array.of(1)],
      set: new Set(),
    });
  });

  it("takes a query parser's object for one without a prototype", async () => {
    const query = Object.assign(Object.create(Object.create(null)), { page: '1' });
    const copy = await start().roundTrip(query);
    expect([Object.getPrototypeOf(copy), { ...copy }]).toEqual([null, { page: '1' }]);
  });

  it('keeps repeats apart behind a proxy that reorders its keys', async () => {
    const [first, second] = [{ first: true }, { second: true }];
    const proxy = new Proxy({ 1: first, b: second }, { ownKeys: () => ['b', '1'] });
    expect(await start().roundTrip([proxy, first])).toEqual([{ 1: first, b: second }, first]);
  });

  it('stores the dates of fake timers', async () => {
    jest.useFakeTimers();
    const date = new Date(5);
    jest.useRealTimers();
    expect(await start().roundTrip(date)).toStrictEqual(new Date(5));
  });

  it.each([
    ['plain', () => ({ list: [{ n: 1 }] })],
    ['rich', () => ({ list: [{ n: 1 }], bytes: Buffer.of(1), date: new Date(1) })],
  ])('isolates callers from changes to a %s value', async (_, make) => {
    const { pool } = start();
    const spoil = (value) => {
      value.list[0].n++;
      value.bytes?.fill(9);
      value.date?.setTime(9);
    };
    const given = make();
    const setting = pool.set('set', given);
    spoil(given);
    await setting;
    spoil(await pool.get('set'));
    expect(await pool.get('set')).toEqual(make());

    const [leader, sharer] = await Promise.all([1, 2].map(() => pool.remember('loaded', make)));
    spoil(leader);
    expect(sharer).toEqual(make());
    spoil(sharer);
    expect(await pool.get('loaded')).toEqual(make());
  });
});

it('hands out the value itself with isolation "reference"', async () => {
  const { pool } = open({ store: memoryDriver({ isolation: 'reference' }) });
  const value = { run() {} };
  await pool.set('key', value);
  expect(await pool.get('key')).toBe(value);
});
