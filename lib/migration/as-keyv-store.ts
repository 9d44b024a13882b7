import { StoreError } from '../core/errors.js';
import type { AbstractPool } from '../core/pools/abstract-pool.js';
import { ForeignEntries } from './foreign-entries.js';

/** A store adapter for Keyv 5. Lifetimes are milliseconds. */
export interface KeyvStore {
  readonly opts: { readonly dialect: string; readonly url: string };
  /** Set by the Keyv, so each Keyv needs an adapter of its own. */
  namespace?: string | undefined;
  get<Value>(key: string): Promise<Value | undefined>;
  getMany<Value>(keys: string[]): Promise<(Value | undefined)[]>;
  has(key: string): Promise<boolean>;
  set(key: string, value: unknown, ttl?: number): Promise<boolean>;
  /** Resolves to `true` if the key existed. */
  delete(key: string): Promise<boolean>;
  /** Drops the entries of this adapter's namespace, and no others. */
  clear(): Promise<void>;
  iterator<Value>(namespace?: string): AsyncGenerator<[string, Awaited<Value>], void>;
  on(event: string, listener: (...details: never[]) => void): this;
}

/** Keeps a Keyv's entries in a pool: `new Keyv({ store: asKeyvStore(pool) })`. */
export function asKeyvStore(pool: AbstractPool): KeyvStore {
  return new PoolStore(new ForeignEntries(pool));
}

/** It leaves `setMany` and `deleteMany` to Keyv, since a pool batches the calls of one tick. */
class PoolStore implements KeyvStore {
  /** Keyv offers `iterator` only if one of these mentions a database that it knows. */
  readonly opts = { dialect: 'hoard', url: 'hoard:iterable-like-redis' };
  namespace: string | undefined;
  private latest: { name: string; entries: ForeignEntries } | undefined;

  constructor(private readonly root: ForeignEntries) {}

  async get<Value>(key: string): Promise<Value | undefined> {
    return (await this.entries().get(key)) as Value | undefined;
  }

  async getMany<Value>(keys: string[]): Promise<(Value | undefined)[]> {
    return (await this.entries().getMany(keys)) as (Value | undefined)[];
  }

  async has(key: string): Promise<boolean> {
    return this.entries().has(key);
  }

  async set(key: string, value: unknown, ttl?: number): Promise<boolean> {
    return this.entries().set(key, value, ttl);
  }

  async delete(key: string): Promise<boolean> {
    const { existed, confirmed } = await this.entries().take(key);
    if (!confirmed) throw unconfirmed('delete');
    return existed;
  }

  async clear(): Promise<void> {
    if (!(await this.entries().clear())) throw unconfirmed('clear');
  }

  iterator<Value>(namespace?: string): AsyncGenerator<[string, Awaited<Value>], void> {
    return this.entries(namespace).list() as AsyncGenerator<[string, Awaited<Value>], void>;
  }

  /** Keyv listens for failed connections. Those are the manager's events; calls here reject. */
  on(): this {
    return this;
  }

  private entries(name = this.namespace ?? ''): ForeignEntries {
    if (this.latest?.name !== name) this.latest = { name, entries: this.root.namespace(name) };
    return this.latest.entries;
  }
}

/** Keyv's results cannot say this, but it turns a rejection into its `error` event. */
function unconfirmed(call: string): StoreError {
  return new StoreError(
    `The store has not confirmed the ${call}. It is queued, and runs when the store is back.`,
  );
}
