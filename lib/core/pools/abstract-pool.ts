import { describe, isRecord } from '../checks/describe.js';
import type { Ttl } from '../checks/durations.js';
import { checkKey, checkKeyList, checkOneOrMany, type Key, type Tags } from '../checks/keys.js';
import { checkOptionNames, checkType, invalidOption } from '../checks/options.js';
import type { BatchLoader } from '../engine/gathering.js';
import type { Loader } from '../engine/load.js';
import { ConfigurationError, InvalidKeyError } from '../errors.js';
import { CacheItem } from './cache-item.js';
import { policyFor, type TtlOrOptions, withOptions } from './entry-options.js';
import { type Lock, StoreLock } from './lock.js';
import { memoize, type MemoizeOptions } from './memoize.js';
import { PoolHandle } from './pool-handle.js';
import { rememberMany } from './remember-many.js';

/** A `Map`, a list of pairs, or an object whose property names are the keys. */
export type Entries<V> = Iterable<readonly [Key, V]> | Readonly<Record<string, V>>;

export interface CounterOptions {
  /** The counter's lifetime, if this call creates it. */
  ttl?: Ttl;
}

declare const VALUE: unique symbol;
const HANDLE = Symbol.for('nestjs-hoard.handle');

/**
 * A named part of the cache, with its own defaults. Extend it to declare a pool, and extend that
 * pool to nest another inside it.
 */
export abstract class AbstractPool<V = unknown> {
  /** Never set. It lets TypeScript infer `V` from a pool class. */
  declare readonly [VALUE]?: V;
  /** @internal */
  declare readonly [HANDLE]: PoolHandle;

  /** Pools come from `manager.getPool` or from injection; `new` throws. */
  constructor(...internal: never[]) {
    const handle: unknown = internal[0];
    if (!(handle instanceof PoolHandle)) {
      const { name } = new.target;
      throw new ConfigurationError(
        `${name} is a pool, so it cannot be made with "new", be listed in "providers" or have a ` +
          `constructor. List it in "pools" and inject it, call manager.getPool(${name}), or in a ` +
          `test use createMockPool({}, ${name}).`,
      );
    }
    Object.defineProperty(this, HANDLE, { value: handle });
  }

  /** The value; else the fallback, which is called if it is a function and is not stored. */
  get<T extends V = V>(key: Key): Promise<T | undefined>;
  get<T extends V = V, F = T>(key: Key, fallback: F | (() => F | PromiseLike<F>)): Promise<T | F>;
  async get(key: Key, fallback?: unknown): Promise<unknown> {
    const hit = await this[HANDLE].find(this[HANDLE].slot(key));
    return hit ? hit.value : resolveFallback(fallback);
  }

  async has(key: Key): Promise<boolean> {
    return (await this[HANDLE].find(this[HANDLE].slot(key))) !== undefined;
  }

  /** The hits, under the keys as given. */
  async getMany<T extends V = V, K extends Key = Key>(keys: Iterable<K>): Promise<Map<K, T>> {
    const given = checkKeyList(keys);
    const items = await this.getItems<T>(given);
    return new Map(
      items.flatMap((item, index) => (item.isHit() ? [[given[index], item.get() as T]] : [])),
    );
  }

  async getItem<T extends V = V>(key: Key): Promise<CacheItem<T>> {
    return (await this.getItems<T>([key]))[0];
  }

  /** An item for each key, hit or miss, in their order. */
  async getItems<T extends V = V>(keys: Iterable<Key>): Promise<CacheItem<T>[]> {
    const pool = this[HANDLE];
    const names = checkKeyList(keys).map((key) => checkKey(key));
    const slots = names.map((name) => pool.slot(name));
    const hits = await pool.findAll(slots);
    return names.map((name, index) => new CacheItem<T>(name, slots[index], pool, hits[index]));
  }

  /** The cached value; else the loader's, which is stored. One load serves all processes. */
  remember<T extends V = V>(
    key: Key,
    loader: Loader<T>,
    ttlOrOptions?: TtlOrOptions<T>,
  ): Promise<T> {
    const pool = this[HANDLE];
    // As an async method it would double the cost of a memory hit's promise.
    try {
      if (typeof loader !== 'function') throw invalidOption('loader', 'a function', loader);
      const policy = policyFor(pool.policy, ttlOrOptions, 'remember');
      return pool.remember(pool.slot(key), loader, policy) as Promise<T>;
    } catch (error) {
      return Promise.reject(error);
    }
  }

  /** The loader receives the missing keys. A key that it leaves out is left out of the result. */
  async rememberMany<T extends V = V, K extends Key = Key>(
    keys: Iterable<K>,
    loader: BatchLoader<K, T>,
    ttlOrOptions?: TtlOrOptions<T>,
  ): Promise<Map<K, T>> {
    checkType('loader', loader ?? null, 'function');
    const policy = policyFor(this[HANDLE].policy, ttlOrOptions, 'rememberMany');
    return (await rememberMany(this[HANDLE], checkKeyList(keys), loader, policy)) as Map<K, T>;
  }

  /** `fn`, cached by its arguments. */
  memoize<This, Args extends unknown[], T extends V = V>(
    name: string,
    fn: (this: This, ...args: Args) => T | PromiseLike<T>,
    options: NoInfer<MemoizeOptions<Args, T>> = {},
  ): (this: This, ...args: Args) => Promise<T> {
    return memoize(this[HANDLE], name, fn, options);
  }

  /** Resolves to `true` once the store has the value. */
  async set<T extends V>(key: Key, value: T, ttlOrOptions?: TtlOrOptions<T>): Promise<boolean> {
    const pool = this[HANDLE];
    return pool.set([[pool.slot(key), value]], policyFor(pool.policy, ttlOrOptions, 'set'));
  }

  setMany<T extends V>(
    entries: Iterable<readonly [Key, T]>,
    ttlOrOptions?: TtlOrOptions<T>,
  ): Promise<boolean>;
  setMany<T extends V>(entries: Entries<T>, ttlOrOptions?: TtlOrOptions<T>): Promise<boolean>;
  async setMany<T extends V>(
    entries: Entries<T>,
    ttlOrOptions?: TtlOrOptions<T>,
  ): Promise<boolean> {
    const pool = this[HANDLE];
    const policy = policyFor(pool.policy, ttlOrOptions, 'setMany');
    const lastOfEach = new Map(listEntries(entries));
    return pool.set(
      Array.from(lastOfEach, ([key, value]) => [pool.slot(key), value]),
      policy,
    );
  }

  /** Stores the value only if the key is absent, atomically, and says whether it was. */
  async add<T extends V>(key: Key, value: T, ttlOrOptions?: TtlOrOptions<T>): Promise<boolean> {
    const pool = this[HANDLE];
    const slot = pool.slot(key);
    const policy = pool.policyOfValue(value, policyFor(pool.policy, ttlOrOptions, 'add'));
    if (!policy) return !pool.state.enabled;
    const { writer, store } = pool.engine;
    const payload = store.values.pack(slot.key, value);
    return pool.atomic('add', slot, policy.tags, () => writer.add(slot, payload, policy));
  }

  /** The value, removed. Of concurrent callers exactly one gets it. */
  pull<T extends V = V>(key: Key): Promise<T | undefined>;
  pull<T extends V = V, F = T>(key: Key, fallback: F | (() => F | PromiseLike<F>)): Promise<T | F>;
  async pull(key: Key, fallback?: unknown): Promise<unknown> {
    const pool = this[HANDLE];
    const slot = pool.slot(key);
    const hit = await pool.atomic('pull', slot, [], () =>
      pool.engine.writer.pull(slot, pool.policy.tags),
    );
    return hit && pool.state.enabled ? hit.value : resolveFallback(fallback);
  }

  /** Gives entries a new lifetime from now. Resolves to `true` if they all existed. */
  async touch(keyOrKeys: Key | Iterable<Key>, ttl: Ttl): Promise<boolean> {
    const pool = this[HANDLE];
    const slots = checkOneOrMany(keyOrKeys, 'key').map((key) => pool.slot(key));
    const lifetime = withOptions(pool.policy, { ttl }).ttl;
    if (!pool.state.enabled) return false;
    const results = await pool.touch(slots, lifetime);
    return results.every((result) => result !== 'absent' && result !== 'failed');
  }

  /** Adds to a counter that starts from 0, atomically across processes, and gives the new count. */
  async increment(key: Key, by = 1, options: CounterOptions = {}): Promise<number> {
    const pool = this[HANDLE];
    if (!Number.isSafeInteger(by)) throw invalidOption('by', 'an integer', by);
    checkOptionNames(options, ['ttl'], 'a counter');
    // A counter's lifetime is a window to count in, which jitter would cut short.
    const policy = withOptions(pool.policy, { ...options, jitter: 0 });
    const slot = pool.slot(key);
    return pool.atomic('increment', slot, policy.tags, () =>
      pool.engine.writer.increment(slot, by, policy),
    );
  }

  decrement(key: Key, by = 1, options: CounterOptions = {}): Promise<number> {
    return this.increment(key, Number.isSafeInteger(by) ? 0 - by : by, options);
  }

  /** Resolves to `true` once the store has confirmed, whether or not the key existed. */
  async delete(key: Key): Promise<boolean> {
    return this[HANDLE].delete(this[HANDLE].slot(key));
  }

  async deleteMany(keys: Iterable<Key>): Promise<boolean> {
    const pool = this[HANDLE];
    return pool.deleteAll(checkKeyList(keys).map((key) => pool.slot(key)));
  }

  /** Drops the pool with its child pools and namespaces. On a tagged view, drops the tags. */
  clear(): Promise<boolean> {
    return this[HANDLE].clear();
  }

  /** Drops the entries that carry any of the tags, in every pool and store. */
  invalidateTags(tagOrTags: Tags): Promise<boolean> {
    return this[HANDLE].state.stores.invalidateTags(tagOrTags);
  }

  /** Frees the space of dead and expired entries, and says how many there were. */
  prune(): Promise<number> {
    const { engine, state } = this[HANDLE];
    return state.stores.prune(state.place, engine);
  }

  /** The live keys of this pool itself. It may scan the store, so it is for administration. */
  async *keys(): AsyncGenerator<string, void, undefined> {
    const { engine, state } = this[HANDLE];
    const { place, viewTags, enabled } = state;
    if (!enabled) return;
    const listed = new Set<string>();
    for await (const { slot, entry } of engine.sweeper.entries(place.entryPrefix)) {
      if (listed.has(slot.key) || (viewTags && !entry.tags.some((tag) => viewTags.includes(tag))))
        continue;
      listed.add(slot.key);
      yield engine.store.keys.namesIn(slot).key;
    }
  }

  /** A pool nested in this one at run time, such as for a tenant. */
  namespace(name: Key): this {
    return createPool(this.constructor as PoolClass<this>, this[HANDLE].namespace(name));
  }

  /** A view whose writes carry the tags. */
  tagged(...tags: Tags[]): this {
    return createPool(this.constructor as PoolClass<this>, this[HANDLE].tagged(tags.flat()));
  }

  /** A lock that runs out after `ttl`, and that `clear` leaves alone. */
  lock(name: Key, ttl: Ttl = '30s'): Lock {
    const { engine, state } = this[HANDLE];
    const text = checkKey(name, 'lock name');
    return new StoreLock(
      text,
      engine.store.keys.lock(state.place, text),
      ttl,
      engine.holds,
      engine.store.clock,
    );
  }
}

/** A class that extends {@link AbstractPool}. */
export type PoolClass<P = AbstractPool> = abstract new (...internal: never[]) => P;

export function createPool<P>(type: PoolClass<P>, handle: PoolHandle): P {
  return new (type as unknown as new (handle: PoolHandle) => P)(handle);
}

/** @internal */
export function handleOf(pool: AbstractPool): PoolHandle {
  return pool[HANDLE];
}

/** Checks the keys, and gives them as text. */
export function listEntries<V>(entries: Entries<V>): [string, V][] {
  if (typeof entries !== 'object' || !(Symbol.iterator in Object(entries) || isRecord(entries))) {
    throw new InvalidKeyError(
      `Expected a Map, pairs or an object of entries, not ${describe(entries)}.`,
    );
  }
  const pairs = Symbol.iterator in entries ? [...entries] : Object.entries(entries);
  return pairs.map((pair) => {
    if (Array.isArray(pair) && pair.length === 2) return [checkKey(pair[0]), pair[1] as V];
    throw new InvalidKeyError(`Each entry must be a [key, value] pair, not ${describe(pair)}.`);
  });
}

function resolveFallback(fallback: unknown): unknown {
  return typeof fallback === 'function' ? (fallback as () => unknown)() : fallback;
}
