import { createHash } from 'node:crypto';
import { checkKey, checkKeyList, MAX_KEY_BYTES } from '../core/checks/keys.js';
import { invalidOption } from '../core/checks/options.js';
import { AbstractPool } from '../core/pools/abstract-pool.js';
import { ttlOf } from './milliseconds.js';

/** A value with the moment that it expires, as Keyv and cache-manager report it. */
export interface RawValue<T = unknown> {
  value?: T;
  /** Milliseconds since 1970. */
  expires?: number | undefined;
}

interface Labelled {
  readonly key: string;
  readonly value: unknown;
}

const HASHED = '#sha256:';
const PAGE_SIZE = 100;

/**
 * A pool under the conventions of Keyv and cache-manager: milliseconds, `undefined` for absent, and
 * any string as a key. A key that a pool would refuse is hashed, and kept beside its value so that
 * it can still be listed. All other entries are the pool's own, which its methods read and write.
 */
export class ForeignEntries {
  constructor(readonly pool: AbstractPool) {
    if (pool instanceof AbstractPool) return;
    throw invalidOption('pool', 'a pool, from injection or from manager.getPool(...)', pool);
  }

  namespace(name: string): ForeignEntries {
    return new ForeignEntries(this.pool.namespace(poolKeyOf(name)));
  }

  async get(key: string): Promise<unknown> {
    return fromStored(key, await this.pool.get(poolKeyOf(key)));
  }

  /** The pool gathers the reads of one tick into batches. */
  async getMany(keys: readonly string[]): Promise<unknown[]> {
    return Promise.all(checkKeyList(keys).map((key) => this.get(key)));
  }

  async getRaw(key: string): Promise<RawValue | undefined> {
    const item = await this.pool.getItem(poolKeyOf(key));
    const value = fromStored(key, item.get());
    return value === undefined ? undefined : { value, expires: item.getExpiration()?.getTime() };
  }

  async has(key: string): Promise<boolean> {
    return (await this.get(key)) !== undefined;
  }

  async set(key: string, value: unknown, milliseconds?: number): Promise<boolean> {
    const ttl = ttlOf(milliseconds);
    if (value === undefined) return this.delete(key);
    const poolKey = checkKey(poolKeyOf(key));
    return this.pool.set(poolKey, toStored(key, value), ttl);
  }

  /** Says whether the store confirmed it. */
  async delete(key: string): Promise<boolean> {
    const poolKey = checkKey(poolKeyOf(key));
    return this.pool.delete(poolKey);
  }

  async deleteMany(keys: readonly string[]): Promise<boolean> {
    const given = checkKeyList(keys);
    return (await Promise.all(given.map((key) => this.delete(key)))).every(Boolean);
  }

  clear(): Promise<boolean> {
    return this.pool.clear();
  }

  /** Says whether there was a value, and whether the store confirmed that it is gone. */
  async take(key: string): Promise<{ existed: boolean; confirmed: boolean }> {
    // Not one after the other: a delete that waited would undo the caller's next write.
    const [existed, confirmed] = await Promise.all([this.has(key), this.delete(key)]);
    return { existed, confirmed };
  }

  async *list(): AsyncGenerator<[string, unknown], void> {
    const page: string[] = [];
    for await (const key of this.pool.keys()) {
      if (page.push(key) === PAGE_SIZE) yield* await this.pairsOf(page.splice(0));
    }
    yield* await this.pairsOf(page);
  }

  private async pairsOf(poolKeys: string[]): Promise<[string, unknown][]> {
    return Array.from(await this.pool.getMany(poolKeys), ([key, stored]) =>
      key.startsWith(HASHED) && isLabelled(stored) ? [stored.key, stored.value] : [key, stored],
    );
  }
}

export function poolKeyOf(key: string): string {
  if (!needsHash(key)) return key;
  // UTF-8 would turn all lone surrogates into one character.
  return HASHED + createHash('sha256').update(key, 'utf16le').digest('hex');
}

export function toStored(key: string, value: unknown): unknown {
  return needsHash(key) ? { key, value } : value;
}

export function fromStored(key: string, stored: unknown): unknown {
  return needsHash(key) && isLabelled(stored) ? stored.value : stored;
}

/** A key that looks like a hash is hashed too, so that no two keys meet. */
function needsHash(key: unknown): boolean {
  if (typeof key !== 'string') return false;
  if (key === '' || key.startsWith(HASHED)) return true;
  return key.length * 3 > MAX_KEY_BYTES && Buffer.byteLength(key) > MAX_KEY_BYTES;
}

function isLabelled(stored: unknown): stored is Labelled {
  return typeof (stored as Labelled | null | undefined)?.key === 'string';
}
