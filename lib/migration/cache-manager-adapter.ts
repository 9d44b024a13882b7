import type { EventEmitter } from 'node:events';
import type { RawValue } from './foreign-entries.js';

/** @ts-ignore Keyv's class has private members, so no type but its own will do. It may be absent. */
type Stores = import('cache-manager').Cache['stores'];

/** A number of milliseconds, or a function that works it out from the value. */
export type Milliseconds<T> = number | ((value: T) => number);

export interface WrapOptions<T> {
  ttl?: Milliseconds<T>;
  /** With less than this left, a hit also starts one reload in the background. */
  refreshThreshold?: Milliseconds<T>;
}

export interface ListedEntry<T = unknown> {
  key: string;
  value: T;
  ttl?: number;
}

export interface CacheManagerEvents {
  get: <T>(data: { key: string; value?: T; store?: string; error?: unknown }) => void;
  mget: <T>(data: { keys: string[]; values?: T[]; error?: unknown }) => void;
  ttl: (data: { key: string; value?: RawValue; error?: unknown }) => void;
  set: <T>(data: { key: string; value: T; store?: string; error?: unknown }) => void;
  mset: <T>(data: { list: ListedEntry<T>[]; error?: unknown }) => void;
  del: (data: { key: string; error?: unknown }) => void;
  mdel: (data: { keys: string[]; error?: unknown }) => void;
  clear: (error?: unknown) => void;
  refresh: <T>(data: { key: string; value: T; error?: unknown }) => void;
}

/** cache-manager emits `ttl` and `mdel` but has no types for them, so they need their own overload. */
interface Listen {
  <E extends 'ttl' | 'mdel'>(event: E, listener: CacheManagerEvents[E]): EventEmitter;
  <E extends Exclude<keyof CacheManagerEvents, 'ttl' | 'mdel'>>(
    event: E,
    listener: CacheManagerEvents[E],
  ): EventEmitter;
}

/** The interface of cache-manager 7. Lifetimes are milliseconds, and 0 is for ever. */
export interface CacheManagerAdapter {
  get: <T>(key: string) => Promise<T | undefined>;
  mget: <T>(keys: string[]) => Promise<(T | undefined)[]>;
  /** The moment that the entry expires, in milliseconds since 1970. */
  ttl: (key: string) => Promise<number | undefined>;
  set: <T>(key: string, value: T, ttl?: number) => Promise<T>;
  mset: <T>(list: ListedEntry<T>[]) => Promise<ListedEntry<T>[]>;
  /** Resolves to `true` once the store has confirmed, as `mdel` and `clear` do. */
  del: (key: string) => Promise<boolean>;
  mdel: (keys: string[]) => Promise<boolean>;
  clear: () => Promise<boolean>;
  wrap: {
    <T>(
      key: string,
      load: () => T | Promise<T>,
      options: WrapOptions<T> & { raw: true },
    ): Promise<RawValue<T>>;
    <T>(key: string, load: () => T | Promise<T>, options: WrapOptions<T>): Promise<T>;
    <T>(
      key: string,
      load: () => T | Promise<T>,
      ttl?: Milliseconds<T>,
      refreshThreshold?: Milliseconds<T>,
    ): Promise<T>;
  };
  on: Listen;
  off: Listen;
  /** Closes nothing: the connections belong to the pool's manager. */
  disconnect: () => Promise<undefined>;
  cacheId: () => string;
  /** One view of the same entries, with Keyv's methods for reading, writing and iterating. */
  stores: Stores;
}
