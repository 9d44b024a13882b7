import { EventEmitter } from 'node:events';
import type { ListedEntry } from './cache-manager-adapter.js';
import type { ForeignEntries, RawValue } from './foreign-entries.js';

type Write = (key: string, value: unknown, ttl?: number) => Promise<boolean>;

/**
 * What stands in a cache's `stores`, where apps go to list keys. It has Keyv's methods without
 * being one, since keyv may not be installed and a Keyv would put its own envelope around values.
 */
export class StoreView extends EventEmitter {
  constructor(
    private readonly entries: ForeignEntries,
    readonly set: Write,
  ) {
    super();
  }

  get(key: string | string[], options?: { raw?: boolean }): Promise<unknown> {
    if (Array.isArray(key)) return this.getMany(key, options);
    return options?.raw ? this.getRaw(key) : this.entries.get(key);
  }

  getMany(keys: string[], options?: { raw?: boolean }): Promise<unknown[]> {
    return options?.raw ? this.getManyRaw(keys) : this.entries.getMany(keys);
  }

  getRaw(key: string): Promise<RawValue | undefined> {
    return this.entries.getRaw(key);
  }

  getManyRaw(keys: string[]): Promise<(RawValue | undefined)[]> {
    return Promise.all(keys.map((key) => this.getRaw(key)));
  }

  has(key: string | string[]): Promise<boolean | boolean[]> {
    return Array.isArray(key) ? this.hasMany(key) : this.entries.has(key);
  }

  hasMany(keys: string[]): Promise<boolean[]> {
    return Promise.all(keys.map((key) => this.entries.has(key)));
  }

  setMany(list: ListedEntry[]): Promise<boolean[]> {
    return Promise.all(list.map(({ key, value, ttl }) => this.set(key, value, ttl)));
  }

  async delete(key: string | string[]): Promise<boolean> {
    if (Array.isArray(key)) return this.deleteMany(key);
    const { existed, confirmed } = await this.entries.take(key);
    return existed && confirmed;
  }

  async deleteMany(keys: string[]): Promise<boolean> {
    return (await Promise.all(keys.map((key) => this.delete(key)))).every(Boolean);
  }

  async clear(): Promise<void> {
    this.emit('clear');
    await this.entries.clear();
  }

  iterator(): AsyncGenerator<[string, unknown], void> {
    return this.entries.list();
  }

  async disconnect(): Promise<void> {
    this.emit('disconnect');
  }
}
