import type { StoredRecord } from '../driver.js';
import type { Payload } from '../values/payload.js';

/** Holds only while every scope's record still has the token noted here. */
export interface Stamp {
  readonly tags: readonly string[];
  /** The tokens of the root, the pools and the namespaces from the outside in, then of the tags. */
  readonly tokens: readonly string[];
}

export interface Entry extends StoredRecord, Stamp {
  /** A counter's payload is an integer that the store may change by itself. */
  readonly kind: 'entry' | 'counter';
  readonly createdAt: number;
  /** The end of the ttl. An entry that may be served stale is kept past it, until `expiresAt`. */
  readonly freshUntil: number;
  /** The cached method that stored it, or `''`. */
  readonly owner: string;
  readonly payload: Payload;
}

/** Stands in an entry's place while its value is being loaded. */
export interface Lease extends StoredRecord, Stamp {
  readonly kind: 'lease';
  /** False while a method updates the source: it may read the key itself, so nobody waits. */
  readonly awaitable: boolean;
}

/** Left in an entry's place to tell the next load which tags to read beforehand. */
export interface Hint extends StoredRecord {
  readonly kind: 'hint';
  readonly tags: readonly string[];
}

/** The root, a pool, a namespace, a tag or the epoch. Extending it changes the id, not the token. */
export interface Scope extends StoredRecord {
  readonly kind: 'scope';
  readonly token: string;
}

/** A user's lock, or the marker of a reload. The id is the holder. */
export interface Hold extends StoredRecord {
  readonly kind: 'lock';
}

export interface Damaged extends StoredRecord {
  readonly kind: 'damaged';
  /** True if the format is unknown, so that a later release may have written it. */
  readonly foreign: boolean;
}

export type CacheRecord = Entry | Lease | Hint | Scope | Hold | Damaged;

/** Records by key. `has` is true for a key that was read and found absent. */
export type Records = ReadonlyMap<string, CacheRecord | undefined>;

export function isEntry(record: CacheRecord | undefined): record is Entry {
  return record !== undefined && (record.kind === 'entry' || record.kind === 'counter');
}

export function isStamped(record: CacheRecord | undefined): record is Entry | Lease {
  return isEntry(record) || record?.kind === 'lease';
}

export function hasToken(record: CacheRecord | undefined, token: string | undefined): boolean {
  return record !== undefined && record.kind === 'scope' && record.token === token;
}
