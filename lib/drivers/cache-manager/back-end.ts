import { invalidOption } from '../../core/checks/options.js';

/** A Keyv, a Keyv store adapter or a `Map`. */
interface KeyValueStore {
  get(key: string): unknown;
  set(key: string, value: never, ttl?: number): unknown;
  delete(key: string): unknown;
}

/** A cache-manager 7 cache, a Keyv 5 instance, or a Keyv store adapter. */
export type CacheManagerBackEnd = { readonly stores: readonly KeyValueStore[] } | KeyValueStore;

export interface Adapter extends KeyValueStore {
  readonly namespace?: string;
  set(key: string, value: unknown, ttl?: number): unknown;
  getMany?(keys: string[]): unknown;
  iterator?(namespace?: string): AsyncIterable<[string, unknown]>;
  on?(event: 'error', listener: (error: unknown) => void): unknown;
  off?(event: 'error', listener: (error: unknown) => void): unknown;
}

/** What Keyv keeps under a key. */
export interface Envelope {
  readonly value: unknown;
  readonly expires?: number;
}

/** The parts of a Keyv that say where and in what form it keeps values. */
export interface KeyvLayout {
  readonly store: Adapter;
  readonly namespace?: string;
  readonly useKeyPrefix?: boolean;
  readonly iterator?: unknown;
  serializeData(envelope: Envelope): unknown;
  deserializeData(stored: unknown): unknown;
}

export function isBackEnd(given: unknown): given is CacheManagerBackEnd {
  return storesOf(given).every(isStore);
}

export function checkBackEnd(given: unknown): asserts given is CacheManagerBackEnd {
  if (isBackEnd(given)) return;
  const expected = 'a cache-manager 7 cache, a Keyv or a Keyv store adapter';
  // A string is likely a URL, with its password.
  throw invalidOption('client', expected, typeof given === 'string' ? '…' : given);
}

/** One for each store, the nearest first. */
export function layoutsOf(backEnd: CacheManagerBackEnd): KeyvLayout[] {
  return (storesOf(backEnd) as (Adapter | KeyvLayout)[]).map((store) =>
    'serializeData' in store ? store : bareLayout(store),
  );
}

function bareLayout(store: Adapter): KeyvLayout {
  return {
    store,
    namespace: store.namespace,
    useKeyPrefix: true,
    iterator: typeof store.iterator === 'function',
    serializeData: (envelope) => JSON.stringify(envelope),
    deserializeData: (stored) => JSON.parse(stored as string),
  };
}

function storesOf(given: unknown): unknown[] {
  const { stores } = Object(given) as { stores?: unknown };
  return Array.isArray(stores) && stores.length > 0 ? stores : [given];
}

function isStore(given: unknown): boolean {
  const store = Object(given) as Record<string, unknown>;
  return ['get', 'set', 'delete'].every((method) => typeof store[method] === 'function');
}
