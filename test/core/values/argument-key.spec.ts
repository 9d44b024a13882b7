import { isDeepStrictEqual } from 'node:util';
import { expect, it } from '@jest/globals';
import fc from 'fast-check';
import { argumentKey } from '../../../lib/core/values/argument-key.js';
import { ClassRegistry } from '../../../lib/core/values/class-registry.js';
import { failure } from '../pools/managers.js';
import { anyValue, Pixel, Point } from './arbitraries.js';
import { doubling, nested, sparse } from './stores.js';

const keyOf = (...args: unknown[]) => argumentKey('find', args, new ClassRegistry());

/** An equal value, with its properties, entries and members in the opposite order. */
function reversed(value: any): unknown {
  if (Array.isArray(value)) return value.map(reversed);
  if (value instanceof Set) return new Set([...value].map(reversed).reverse());
  if (value instanceof Map) return new Map([...value].map<any>(reversed).reverse());
  if (Object.prototype.toString.call(value) !== '[object Object]') return value;
  const copy = Object.fromEntries(Object.entries(value).map<any>(reversed).reverse());
  return Object.setPrototypeOf(copy, Object.getPrototypeOf(value));
}

it('gives equal arguments one key', () => {
  const property = fc.property(anyValue, (value) => {
    expect(keyOf(reversed(value))).toBe(keyOf(value));
  });
  fc.assert(property, { seed: 3, numRuns: 1000 });
});

it('never gives different arguments one key', () => {
  const seen = new Map<string, unknown>();
  for (const args of fc.sample(fc.array(anyValue, { maxLength: 2 }), { seed: 4, numRuns: 5000 })) {
    const key = keyOf(...args);
    expect([key, !seen.has(key) || isDeepStrictEqual(seen.get(key), args)]).toEqual([key, true]);
    seen.set(key, args);
  }
  expect(seen.size).toBeGreaterThan(2000);
});

it('tells near misses apart', () => {
  const long = 'x'.repeat(5000);
  const hash = keyOf(long).slice('find('.length, -1);
  const singles = [
    [1, '1', 1n, true, 'true', 0, -0, NaN, null, 'null', undefined, '', '1,2', Symbol.for('1')],
    [[], {}, [1, 2], ['1,2'], ['1', '2'], [[1], 2], [undefined], sparse(1), { a: undefined }],
    [new Date(1), new Date(2), /a/, /a/g, '/a/', new URL('a:b'), 'a:b', '\ud800', '\ud801'],
    [new Set(), new Map(), new Set([[1, 2]]), new Map([[1, 2]]), new Map([[2, 1]])],
    [Buffer.of(1), Uint8Array.of(1), Buffer.of(2), new Point(1), new Pixel(1), { content: 1 }],
    [long, `${long}y`, hash, `${long}\ud800`, `${long}\ud801`, Object.assign([], { a: 1 })],
  ].flat();
  const keys = [keyOf(), keyOf(1, 2), keyOf(1, undefined), ...singles.map((it) => keyOf(it))];
  expect(new Set(keys).size).toBe(keys.length);
});

it('keeps short keys readable and long ones short', () => {
  expect(keyOf(1, 'a', { b: [true], a: null })).toBe('find(1,"a",{"a":null,"b":[true]})');
  expect(keyOf('x'.repeat(100_000)).length).toBeLessThan(60);
});

it('ignores identity, and whether an object has a prototype', () => {
  const part = { a: 1 };
  expect(keyOf([part, part])).toBe(keyOf([{ a: 1 }, { a: 1 }]));
  expect(keyOf(Object.assign(Object.create(null), part))).toBe(keyOf(part));
  expect(keyOf(Object.assign(Object.create(Object.create(null)), part))).toBe(keyOf(part));
});

it('keys cycles by where they lead', () => {
  const cycle = (toRoot: boolean) => {
    const root = { child: { link: {} } };
    root.child.link = toRoot ? root : root.child;
    return root;
  };
  expect(keyOf(cycle(true))).toBe(keyOf(cycle(true)));
  expect(keyOf(cycle(true))).not.toBe(keyOf(cycle(false)));
});

it('keys a class by what it encodes', () => {
  const encode = (point: Point) => point.content;
  const classes = new ClassRegistry([{ type: Point, encode, decode: (it) => new Point(it) }]);
  expect(argumentKey('find', [new Point(5)], classes)).toBe('find(new"Point"(5))');
});

it.each<[string, () => unknown]>([
  ['arguments[1].a: it is a function', () => ({ a() {} })],
  ['a symbol', () => Symbol('local')],
  ['a Promise', () => Promise.resolve()],
  ['built-in state', () => new WeakSet()],
  [
    'arguments[1].a: it is unreadable',
    () => Object.defineProperty({}, 'a', { get: () => JSON.parse('') }),
  ],
  ['256 levels', () => nested(100_000)],
  ['1,000,000 parts', () => doubling(100)],
  ['1,000,000 parts', () => sparse(2 ** 32 - 1)],
  ['16 MiB', () => Array(100_000).fill('x'.repeat(2 ** 20))],
  ['16 MiB', () => Array(100_000).fill(Buffer.alloc(2 ** 20))],
])('refuses and points to "key": %s', (what, make) => {
  expect(() => keyOf(1, make())).toThrow(failure('InvalidKeyError', what, '"key" function'));
});
