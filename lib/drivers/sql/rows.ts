import { createHash } from 'node:crypto';

/** Where a record is in the table. */
export interface Address {
  /** The primary key. */
  readonly key: Buffer;
  /** The whole key, if the primary key could not hold it. */
  readonly longKey?: Buffer;
}

export interface Row extends Address {
  readonly record: Buffer;
  readonly expiresAt: number;
}

/** Marks the address of a record that must have this id. */
export interface Expecting {
  readonly expected: Buffer;
}

/** With a hash of 32 bytes, this fills a primary key of 255. */
const HEAD_SIZE = 223;
const BATCH_ROWS = 250;
const BATCH_BYTES = 200 * 1024;

/** An index limits the size of a key. A long one keeps its start, so it still sorts by prefix. */
export function addressOf(key: string): Address {
  const bytes = Buffer.from(key);
  if (bytes.length <= HEAD_SIZE) return { key: bytes };
  const hash = createHash('sha256').update(bytes).digest();
  return { key: Buffer.concat([bytes.subarray(0, HEAD_SIZE), hash]), longKey: bytes };
}

/** The primary keys from `start` and before `end` include all that have the prefix. */
export function rangeOf(prefix: Buffer): { start: Buffer; end: Buffer } {
  const start = prefix.subarray(0, HEAD_SIZE);
  const end = Buffer.from(start);
  // No byte of UTF-8 is 255, so nothing carries.
  end[end.length - 1]++;
  return { start, end };
}

/** A primary key in a form that a `Map` or a `Set` can compare. */
export function labelOf(key: Buffer): string {
  return key.toString('latin1');
}

/** One statement's worth each, in key order, so that two statements lock rows in the same order. */
export function batchesOf<Item extends Address & Partial<Row>>(items: readonly Item[]): Item[][] {
  const batches: Item[][] = [];
  let bytes = Infinity;
  for (const item of items.toSorted((a, b) => a.key.compare(b.key))) {
    const size =
      item.key.length + (item.record ? item.record.length + (item.longKey?.length ?? 0) : 0);
    if (bytes + size > BATCH_BYTES || batches[batches.length - 1].length === BATCH_ROWS) {
      batches.push([]);
      bytes = 0;
    }
    batches[batches.length - 1].push(item);
    bytes += size;
  }
  return batches;
}
