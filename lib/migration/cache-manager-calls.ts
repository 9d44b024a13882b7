import { EventEmitter } from 'node:events';
import { describe, isRecord, messageOf } from '../core/checks/describe.js';
import { checkKey } from '../core/checks/keys.js';
import { checkList, invalidOption } from '../core/checks/options.js';
import { InvalidKeyError, SerializationError } from '../core/errors.js';
import { handleOf } from '../core/pools/abstract-pool.js';
import type { CacheManagerEvents, ListedEntry, WrapOptions } from './cache-manager-adapter.js';
import { type ForeignEntries, poolKeyOf } from './foreign-entries.js';
import { ttlOf } from './milliseconds.js';
import { wrap } from './wrap.js';

type EventName = keyof CacheManagerEvents;

/** cache-manager's name for the first of its stores. */
const STORE = 'primary';

/** Each of cache-manager's calls, with the events that it emits there. */
export class CacheManagerCalls {
  readonly events = Object.assign(new EventEmitter({ captureRejections: true }), {
    [EventEmitter.captureRejectionSymbol]: (error: unknown, event: string | symbol) =>
      this.reportListener(String(event), error),
  });

  constructor(private readonly entries: ForeignEntries) {}

  async get<T>(key: string): Promise<T | undefined> {
    const value = await this.read('get', { key, store: STORE }, this.entries.get(key));
    if (value !== undefined) this.emit('get', { key, value, store: STORE });
    return value as T | undefined;
  }

  async mget<T>(keys: string[]): Promise<(T | undefined)[]> {
    checkList('keys', keys ?? null);
    const values = await Promise.all(
      keys.map((key) => this.read('mget', { keys }, this.entries.get(key))),
    );
    this.emit('mget', { keys, values });
    return values as (T | undefined)[];
  }

  async ttl(key: string): Promise<number | undefined> {
    const raw = await this.read('ttl', { key }, this.entries.getRaw(key));
    if (raw) this.emit('ttl', { key, value: raw });
    return raw?.expires;
  }

  async set<T>(key: string, value: T, ttl?: number): Promise<T> {
    const { error } = await this.watch('set', { key, value }, this.write({ key, value, ttl }));
    if (error) this.emit('set', { key, value, error });
    else this.emitSet(key, value);
    return value;
  }

  async mset<T>(given: ListedEntry<T>[]): Promise<ListedEntry<T>[]> {
    checkList('list', given ?? null);
    const list = given.map((entry) => {
      if (!isRecord(entry)) throw invalidOption('list', 'a list of { key, value, ttl }', entry);
      return { key: entry.key, value: entry.value, ttl: entry.ttl };
    });
    const error = await this.watch('mset', { list }, this.writeMany(list));
    this.emit('mset', error ? { list, error } : { list });
    return list;
  }

  del(key: string): Promise<boolean> {
    return this.remove('del', { key }, this.entries.delete(key));
  }

  mdel(keys: string[]): Promise<boolean> {
    return this.remove('mdel', { keys }, this.entries.deleteMany(keys));
  }

  async clear(): Promise<boolean> {
    const confirmed = await this.entries.clear().catch((error: unknown) => {
      this.emit('clear', error);
      throw error;
    });
    this.emit('clear');
    return confirmed;
  }

  async wrap(key: string, load: () => unknown, third?: unknown, fourth?: unknown) {
    const options = isRecord(third) ? third : { ttl: third, refreshThreshold: fourth };
    const { ttl, refreshThreshold, raw } = options as WrapOptions<unknown> & { raw?: boolean };
    const value = await wrap(this.entries, {
      key,
      load,
      ttl,
      refreshThreshold,
      onLoaded: (loaded) => this.emitSet(key, loaded),
      onRefreshed: (outcome) => this.emit('refresh', { key, ...outcome }),
    });
    if (!raw) return value;
    return (await this.entries.getRaw(key)) ?? { value, expires: undefined };
  }

  /** cache-manager takes any value, so one that a pool refuses must not fail the caller. */
  async write({ key, value, ttl }: ListedEntry): Promise<{ stored: boolean; error?: Error }> {
    try {
      return { stored: await this.entries.set(key, value, ttl) };
    } catch (error) {
      if (!(error instanceof SerializationError)) throw error;
      // The place in the value differs from call to call, while the mistake is the same.
      const cause = error.message.replace(/^.*?: it is /, '');
      this.warnOnce(cause, `The value for ${describe(key)} was not cached. ${error.message}`);
      return { stored: false, error };
    }
  }

  /** Checks all before it writes any. Resolves to the error of the first refused value. */
  private async writeMany(list: ListedEntry[]): Promise<Error | undefined> {
    const lastOfEach = new Map(list.map((entry) => [checkKey(poolKeyOf(entry.key)), entry]));
    for (const { ttl } of list) ttlOf(ttl);
    const results = await Promise.all(Array.from(lastOfEach.values(), (each) => this.write(each)));
    return results.find(({ error }) => error)?.error;
  }

  /** In cache-manager, what cannot be a key is a miss to a read. */
  private read<T>(event: EventName, details: object, work: Promise<T>): Promise<T | undefined> {
    return this.watch(event, details, work).catch((error: unknown) => {
      if (error instanceof InvalidKeyError) return undefined;
      throw error;
    });
  }

  private async remove(event: EventName, details: object, work: Promise<boolean>) {
    const confirmed = await this.watch(event, details, work);
    this.emit(event, details);
    return confirmed;
  }

  private watch<T>(event: EventName, details: object, work: Promise<T>): Promise<T> {
    return work.catch((error: unknown) => {
      this.emit(event, { ...details, error });
      throw error;
    });
  }

  /** cache-manager emits it for each store, and then for the call. */
  private emitSet(key: string, value: unknown): void {
    this.emit('set', { key, value, store: STORE });
    this.emit('set', { key, value });
  }

  private emit(event: EventName, ...details: unknown[]): void {
    try {
      this.events.emit(event, ...details);
    } catch (error) {
      this.reportListener(event, error);
    }
  }

  private reportListener(event: string, error: unknown): void {
    this.warnOnce(`listener ${event}`, `A listener for "${event}" threw: ${messageOf(error)}`);
  }

  private warnOnce(topic: string, message: string): void {
    const { reporter } = handleOf(this.entries.pool).state.stores.settings;
    reporter.warnOnce(`cache-manager ${topic}`, message);
  }
}
