import { types } from 'node:util';

/** The names of the built-in types whose instances can be stored, with their constructors. */

type ViewType = new (buffer: ArrayBuffer) => ArrayBufferView;

export const VIEW_TYPES = new Map<string, ViewType>(
  Object.entries({
    Int8Array,
    Uint8Array,
    Uint8ClampedArray,
    Int16Array,
    Uint16Array,
    Int32Array,
    Uint32Array,
    Float32Array,
    Float64Array,
    BigInt64Array,
    BigUint64Array,
    DataView,
  }),
);

export const ERROR_TYPES = new Map<string, { readonly prototype: Error }>(
  Object.entries({
    Error,
    AggregateError,
    EvalError,
    RangeError,
    ReferenceError,
    SyntaxError,
    TypeError,
    URIError,
  }),
);

export const BINARY_TYPES = new Set(['Buffer', 'ArrayBuffer', ...VIEW_TYPES.keys()]);

/** Those that a class may extend. */
export const EXTENSIBLE_TYPES = new Set([
  ...'Object Array Map Set Date RegExp'.split(' '),
  ...ERROR_TYPES.keys(),
]);

export const STORABLE_TYPES = new Set([
  ...EXTENSIBLE_TYPES,
  ...BINARY_TYPES,
  'URL',
  'URLSearchParams',
]);

/** The bytes of a binary value, not copied. */
export function bytesOf(value: object): Buffer {
  return ArrayBuffer.isView(value)
    ? Buffer.from(value.buffer, value.byteOffset, value.byteLength)
    : Buffer.from(value as ArrayBuffer);
}

/** The own properties of an object that its built-in type does not account for. */
export function extraKeys(value: object, type: string): (string | symbol)[] {
  if (type === 'Object') return ownKeysInOrder(value);
  // Listing the keys of a binary value would list every byte.
  if (BINARY_TYPES.has(type) || type === 'URL' || type === 'URLSearchParams') return [];
  const keys = ownKeysInOrder(value);
  switch (type) {
    case 'Array':
      return keys.slice(keys.lastIndexOf('length') + 1);
    case 'RegExp':
      return keys.filter((key) => key !== 'lastIndex');
    case 'Date':
      // Fake timers give each date a `constructor` of its own.
      return keys.filter((key) => key !== 'constructor');
    default:
      if (!ERROR_TYPES.has(type)) return keys;
      // Node's own errors carry markers under private symbols, which say nothing about the error.
      return keys.filter((key) => typeof key === 'string' || Symbol.keyFor(key) !== undefined);
  }
}

/** Repeats are numbered by position, so the keys of a proxy or a module must come as an ordinary object's would. */
function ownKeysInOrder(value: object): (string | symbol)[] {
  if (!types.isProxy(value)) {
    // Together these two take less than half the time of `Reflect.ownKeys`.
    const names = Object.getOwnPropertyNames(value);
    const symbols = Object.getOwnPropertySymbols(value);
    if (symbols.length === 0) return names;
  }
  return Reflect.ownKeys(Object.fromEntries(Reflect.ownKeys(value).map((key) => [key, true])));
}
