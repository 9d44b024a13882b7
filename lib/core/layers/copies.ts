import type { StoredRecord } from '../driver.js';
import { type CacheRecord, type Entry, hasToken, type Scope } from '../engine/records.js';

export type Found = readonly (StoredRecord | undefined)[];

/** Leases, locks and counters exist in the last layer alone. */
export function isCopyable(record: StoredRecord | undefined): record is Entry | Scope {
  return record?.kind === 'entry' || record?.kind === 'scope';
}

/** A copy may have an id and an expiry of its own, so those do not count. */
export function isCopyOf(copy: Entry | Scope, stored: StoredRecord | undefined): boolean {
  const record = stored as CacheRecord | undefined;
  if (copy.kind === 'scope') return hasToken(record, copy.token);
  return (
    record?.kind === 'entry' &&
    record.createdAt === copy.createdAt &&
    record.freshUntil === copy.freshUntil &&
    record.tokens.join() === copy.tokens.join()
  );
}
