import type { Driver, StoredRecord } from '../../core/driver.js';
import type { KeySpace } from '../../core/engine/key-space.js';
import { countPayload } from '../../core/engine/record-format.js';
import { newRecordId } from '../../core/engine/record-id.js';
import { type CacheRecord, type Entry, isEntry } from '../../core/engine/records.js';
import type { Store } from '../../core/engine/store.js';
import type { CacheManager } from '../../core/pools/cache-manager.js';
import { DEFAULT_POOL } from '../../core/pools/pool-definition.js';
import { DEFAULT_STORE } from '../../core/pools/stores.js';
import type { Payload } from '../../core/values/payload.js';
import { collect } from './steps.js';

/** A manager's open driver, with the means to make and read records behind the engine's back. */
export class RawStore {
  readonly keys: KeySpace;

  private constructor(
    readonly driver: Driver,
    private readonly store: Store,
  ) {
    this.keys = store.keys;
  }

  static async of(manager: CacheManager): Promise<RawStore> {
    const { store } = manager.stores.get(DEFAULT_STORE);
    return new RawStore(await store.connection.open(), store);
  }

  /** The stored key of an entry in the default pool. */
  key(name: string): string {
    return this.keys.slot(this.keys.pool(this.keys.root, DEFAULT_POOL), name).key;
  }

  lockKey(name: string): string {
    return this.keys.lock(this.keys.pool(this.keys.root, DEFAULT_POOL), name);
  }

  entry(key: string, value: unknown, lifetime = Infinity): Entry {
    return this.record('entry', this.store.values.pack(key, value), lifetime);
  }

  counter(count: number, lifetime = Infinity): Entry {
    return this.record('counter', countPayload(count), lifetime);
  }

  async put(key: string, value: unknown, lifetime?: number): Promise<Entry> {
    const record = this.entry(key, value, lifetime);
    await this.driver.write([{ key, record }]);
    return record;
  }

  async read(key: string): Promise<CacheRecord | undefined> {
    return (await this.driver.read([key]))[0] as CacheRecord | undefined;
  }

  /** The value of each entry, the kind of any other record, and `undefined` for none. */
  async values(...keys: string[]): Promise<unknown[]> {
    const records = (await this.driver.read(keys)) as (CacheRecord | undefined)[];
    return Array.from(records, (record) =>
      isEntry(record) ? record.payload.read() : record?.kind,
    );
  }

  async swap(key: string, expected: string | undefined, record?: StoredRecord): Promise<boolean> {
    return (await this.driver.swap([{ key, expected, record }]))[0];
  }

  /** Sorted, and without repeats. */
  async list(prefix: string): Promise<string[]> {
    const pages = await collect(this.driver.list?.(prefix) ?? []);
    return [...new Set(pages.flat())].sort();
  }

  private record(kind: Entry['kind'], payload: Payload, lifetime: number): Entry {
    const createdAt = this.store.clock.now();
    const expiresAt = createdAt + lifetime;
    const stamp = { tags: [], tokens: [], owner: '' };
    return {
      kind,
      id: newRecordId(),
      createdAt,
      freshUntil: expiresAt,
      expiresAt,
      payload,
      ...stamp,
    };
  }
}
