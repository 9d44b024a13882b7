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
  if (type === 'Object' || ERROR_TYPES.has(type)) return Reflect.ownKeys(value);
  // Listing the keys of a binary value would list every byte.
  if (BINARY_TYPES.has(type) || type === 'URL' || type === 'URLSearchParams') return [];
  const keys = Object.keys(value);
  if (type !== 'Array') return keys;
  let firstName = keys.length;
  while (firstName > 0 && !/^(?:0|[1-9]\d*)$/.test(keys[firstName - 1])) firstName--;
  return keys.slice(firstName);
}
