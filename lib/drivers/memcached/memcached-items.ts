import { createHash } from 'node:crypto';
import type { DriverContext, StoredRecord } from '../../core/driver.js';

/** A record as Memcached takes it. */
export interface Item {
  readonly text: string;
  /** Whole seconds; 0 for no expiry, and below 0 for gone at once. */
  readonly lifetime: number;
}

const LONGEST_KEY = 250;
const LONGEST_NAMESPACE = 64;
const LONGEST_HASH_PREFIX = 128;
/** Printable ASCII without `$`, which the package mangles, and `~`, which marks a hashed key. */
const PLAIN = /^[!-#%-}]*$/;
const NOT_PLAIN = /[^!-#%-}]/g;
/** Memcached reads a longer lifetime as a date. */
const LONGEST_LIFETIME = 30 * 24 * 60 * 60;
const DEFAULT_ITEM_SIZE = 1024 * 1024;
const DEFAULT_TEXT_SIZE = 1_000_000;

/** There is no conditional delete, but `cas` can store an item that has already expired. */
const TOMBSTONE: Item = { text: '-', lifetime: -1 };

export function isNamespace(given: unknown): boolean {
  return typeof given === 'string' && given.length <= LONGEST_NAMESPACE && PLAIN.test(given);
}

/** The server's limit also covers the key and a header, and base64 adds a third. */
export function maxRecordSize(itemSize = DEFAULT_ITEM_SIZE): number {
  return Math.floor(((itemSize / DEFAULT_ITEM_SIZE) * DEFAULT_TEXT_SIZE) / 4) * 3;
}

/** Turns keys and records into the few forms that the package carries unharmed, and back. */
export class ItemFormat {
  private readonly hashPrefix: string;

  constructor(
    private readonly context: DriverContext,
    private readonly namespace: string,
  ) {
    const prefix = context.prefix.slice(0, LONGEST_HASH_PREFIX).replace(NOT_PLAIN, '_');
    this.hashPrefix = `${namespace}${prefix}~`;
  }

  nameOf(key: string): string {
    const fits = this.namespace.length + key.length <= LONGEST_KEY;
    if (fits && PLAIN.test(key)) return this.namespace + key;
    return this.hashPrefix + createHash('sha256').update(key).digest('base64url');
  }

  itemOf(record: StoredRecord | undefined): Item {
    const left = record ? record.expiresAt - this.context.clock.now() : 0;
    if (!record || left <= 0) return TOMBSTONE;
    // The server's clock moves in whole seconds, so it can end a lifetime up to one early.
    const seconds = Math.ceil(left / 1000) + 1;
    const text = this.context.codec.encode(record).toString('base64');
    return { text, lifetime: seconds > LONGEST_LIFETIME ? 0 : seconds };
  }

  /** An item outlasts its record, which has the exact expiry. */
  liveRecord(key: string, text: string | undefined): StoredRecord | undefined {
    if (text === undefined || text === TOMBSTONE.text) return undefined;
    const record = this.context.codec.decode(key, Buffer.from(text, 'base64'));
    return record.expiresAt > this.context.clock.now() ? record : undefined;
  }
}
