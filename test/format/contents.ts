import { Gate } from '../support/gate.js';

export const WRITTEN_AT = Date.UTC(2026, 11, 21);
export const FAR_OFF = new Date('2200-01-01T00:00:00Z');
export const SECRET = '000102030405060708090a0b0c0d0e0f101112131415161718191a1b1c1d1e1f';
export const LONG_KEY = 'long-'.repeat(100);
export const LONG_TEXT = 'All work and no play. '.repeat(60);

export class Product {
  constructor(readonly name: string) {}
}

export class Money {
  constructor(readonly cents: number) {}
}

export class Basket extends Map {}

/** Declared, since a stored label has a fingerprint of the source, which a compiler may change. */
export const CLASSES = [
  Product,
  Basket,
  { type: Money, name: 'EUR', encode: ({ cents }) => cents, decode: (cents) => new Money(cents) },
];

export const PLAIN = { id: 42, name: 'Tea ☕', price: 4.5, inStock: true, sizes: [1, null] };

function withStack<E extends Error>(error: E) {
  return Object.assign(error, { stack: 'the stack' });
}

/** Each built-in type, and each oddity that the format has a spelling for. */
export function everyType() {
  const shared = { once: true };
  const cycle: Record<string, unknown> = {};
  cycle.self = cycle;
  return {
    nothing: undefined,
    numbers: [-0, NaN, Infinity, -Infinity, 1e-7],
    big: -(2n ** 70n),
    symbol: Symbol.for('shop'),
    surrogate: 'a\ud800',
    date: new Date('2001-02-03T04:05:06.007Z'),
    pattern: /t(ea)+/giu,
    map: new Map<unknown, unknown>([
      ['a', 1],
      [{ id: 2 }, new Set([3])],
    ]),
    url: new URL('https://shop.test/a?b=1#c'),
    query: new URLSearchParams('a=1&a=2'),
    sparse: Object.assign([], { 0: 'a', 2: 'c', note: 'extra' }),
    dollar: { $: 'mine' },
    bare: Object.assign(Object.create(null), { a: 1 }),
    odd: Object.defineProperties(
      { [Symbol.for('mark')]: 1 },
      { hidden: { value: 2 }, ['__proto__']: { value: 3, enumerable: true } },
    ),
    twice: [shared, shared],
    cycle,
    buffer: Buffer.from([0, 10, 13, 255]),
    arrayBuffer: Uint8Array.of(1, 2).buffer,
    view: new DataView(Uint8Array.of(3, 4).buffer),
    arrays: [
      Int8Array.of(-1),
      Uint8Array.of(2),
      Uint8ClampedArray.of(3),
      Int16Array.of(-4),
      Uint16Array.of(5),
      Int32Array.of(-6),
      Uint32Array.of(7),
      Float32Array.of(0.5),
      Float64Array.of(0.1),
      BigInt64Array.of(-8n),
      BigUint64Array.of(9n),
    ],
    errors: [
      Object.assign(new Error('outer', { cause: 'inner' }), { code: 'E_SHOP' }),
      new AggregateError(['one'], 'several'),
      ...[EvalError, RangeError, ReferenceError, SyntaxError, TypeError, URIError].map(
        (Type) => new Type('wrong'),
      ),
    ].map(withStack),
  };
}

export function instances() {
  return [new Product('tea'), new Money(450), new Basket([['tea', 2]])];
}

/** The arguments of memoized calls, which make their keys. */
export const CALLS = [
  [7],
  ['a', -0, 1n, true, null, undefined, Symbol.for('s')],
  [{ b: [1], a: new Date(5) }, new Set([2, 1]), new Map([['k', 1]])],
  [new Product('tea'), new Money(450), /a/i, new URL('https://shop.test'), Buffer.of(1)],
  ['x'.repeat(201)],
];

export const ODD_KEYS = ['a b\t\n', '100%', 'a:=b/#', 'é☕😀', '\ud800', '$~{x}'];

/** Leaves a load running, for its lease, and returns the function that ends it. */
export async function writeRecords(manager) {
  const pool = manager.getPool();
  await pool.set('plain', PLAIN);
  await pool.set('types', everyType());
  await pool.set('instances', instances());
  await pool.set('timed', 'fresh', { ttl: '1h', staleIfError: '1h', tags: ['product:42', 7] });
  await pool.increment('visits', 41);
  await pool.decrement('debt', 3, { ttl: '1h' });
  for (const [index, key] of ODD_KEYS.entries()) await pool.set(key, index);
  const products = manager.getPool('catalog.products');
  await products.namespace('a:b%').namespace(7).set(42, 'nested', { tags: '50%: \ud800' });
  await products.lock('import 100%', '1h').acquire();
  for (const [index, args] of CALLS.entries()) await pool.memoize('find', () => index)(...args);
  await pool.remember('hinted', () => manager.invalidateTags('other'), { resultTags: () => 'new' });
  const gate = new Gate();
  const load = pool.remember('loading', gate.loader('loaded'), { tags: 7 });
  await gate.reached;
  return () => (gate.open(), load);
}

export const RECORD_OPTIONS = { classes: CLASSES, pools: [{ name: 'catalog.products' }] };

/** By fixture, the options under which `writeForm` ran. */
export const FORMS = {
  gzip: { compression: true },
  brotli: { compression: { algorithm: 'brotli' } },
  encrypted: { encryption: { keys: [SECRET] } },
  'gzip-sealed': { compression: true, encryption: { keys: [SECRET] }, prefix: 'shop#1%' },
  text: { serializer: { serialize: (text) => `<${text}>`, deserialize: (s) => s.slice(1, -1) } },
  bytes: {
    serializer: {
      serialize: (text) => Buffer.from(text).reverse(),
      deserialize: (bytes) => bytes.reverse().toString(),
    },
  },
};

export async function writeForm(manager, form: keyof typeof FORMS) {
  const pool = manager.getPool();
  await pool.set('text', 'compression' in FORMS[form] ? LONG_TEXT : 'short');
  if ('encryption' in FORMS[form]) await pool.increment('visits', 41);
}

/** A few records that use all that a store adds to the format. */
export async function writeShop(manager) {
  const pool = manager.getPool();
  await pool.set('tea', PLAIN, { tags: 'drinks' });
  await pool.set('é ☕', new Date(5), FAR_OFF);
  await pool.namespace('eu').set(LONG_KEY, Buffer.of(0, 10, 13, 255));
  await pool.increment('visits', 41);
  await pool.set('withdrawn', 'old', { tags: 'recalled' });
  await pool.invalidateTags('recalled');
  await pool.lock('import', FAR_OFF).acquire();
}
