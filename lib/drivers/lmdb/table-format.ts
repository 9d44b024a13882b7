import { createHash } from 'node:crypto';
import type { Range } from './lmdb-client.js';

/** With the hash and the section, below the 511 bytes that every build of LMDB takes. */
const LONGEST_KEY = 400;
const SECTION_SIZE = 9;
const PINNED_AT = 16;
const KEY_SIZE_AT = 17;
const KEY_AT = 21;
/** No byte of UTF-8, and no first byte of a positive number. */
const AFTER_ALL = Buffer.of(0xff);

export interface Row {
  readonly expiresAt: number;
  /** Rises with each write. */
  readonly serial: number;
  /** Eviction spares it. */
  readonly pinned: boolean;
  /** The whole key if the address holds only its start, else empty. */
  readonly longKey: string;
  readonly bytes: Buffer;
}

/**
 * The addresses of one key prefix. Each starts with 8 bytes of that prefix's hash.
 *
 *     r key              a row; for a long key, its start and its hash
 *     a serial           the address of a row that may be evicted, oldest first
 *     x expiry serial    the address of a row that expires, soonest first
 *     t                  the totals
 */
export class Addresses {
  readonly totals: Buffer;
  private readonly rows: Buffer;
  private readonly ages: Buffer;
  private readonly expiries: Buffer;

  constructor(prefix: string) {
    const space = sha256(prefix).subarray(0, SECTION_SIZE - 1);
    const section = (letter: string): Buffer => Buffer.concat([space, Buffer.from(letter)]);
    this.rows = section('r');
    this.ages = section('a');
    this.expiries = section('x');
    this.totals = section('t');
  }

  row(key: string): Buffer {
    const text = Buffer.from(key);
    if (text.length <= LONGEST_KEY) return Buffer.concat([this.rows, text]);
    return Buffer.concat([this.rows, text.subarray(0, LONGEST_KEY), sha256(text)]);
  }

  /** `undefined` for a long key, which is in the row. */
  keyAt(address: Buffer): string | undefined {
    return isLong(address) ? undefined : address.toString('utf8', SECTION_SIZE);
  }

  /** Where a row is listed. */
  indexesOf({ serial, expiresAt, pinned }: Row): Buffer[] {
    const indexes = pinned ? [] : [Buffer.concat([this.ages, packNumbers(serial)])];
    if (expiresAt === Infinity) return indexes;
    return [
      ...indexes,
      Buffer.concat([this.expiries, packNumbers(Math.max(0, expiresAt), serial)]),
    ];
  }

  /** Holds every key that starts with `prefix`, and others too if the prefix is long. */
  rowsUnder(prefix: string, limit: number): Range {
    const start = Buffer.concat([this.rows, Buffer.from(prefix).subarray(0, LONGEST_KEY)]);
    // A hash may follow, which can have any bytes.
    return { start, end: Buffer.concat([start, Buffer.alloc(33, 0xff)]), limit };
  }

  oldest(): Range {
    return { start: this.ages, end: Buffer.concat([this.ages, AFTER_ALL]), limit: 1 };
  }

  firstExpired(now: number): Range {
    const end = Buffer.concat([this.expiries, packNumbers(now), AFTER_ALL]);
    return { start: this.expiries, end, limit: 1 };
  }
}

export function isLong(address: Buffer): boolean {
  return address.length > SECTION_SIZE + LONGEST_KEY;
}

export function packRow({ expiresAt, serial, pinned, longKey, bytes }: Row): Buffer {
  const keySize = Buffer.byteLength(longKey);
  const value = Buffer.allocUnsafe(KEY_AT + keySize + bytes.length);
  value.writeDoubleBE(expiresAt, 0);
  value.writeDoubleBE(serial, 8);
  value[PINNED_AT] = Number(pinned);
  value.writeUInt32BE(keySize, KEY_SIZE_AT);
  value.write(longKey, KEY_AT);
  value.set(bytes, KEY_AT + keySize);
  return value;
}

export function unpackRow(value: Buffer): Row {
  const recordAt = KEY_AT + value.readUInt32BE(KEY_SIZE_AT);
  return {
    expiresAt: value.readDoubleBE(0),
    serial: value.readDoubleBE(8),
    pinned: value[PINNED_AT] === 1,
    longKey: value.toString('utf8', KEY_AT, recordAt),
    bytes: value.subarray(recordAt),
  };
}

/** Positive big-endian doubles sort as their bytes do. */
export function packNumbers(...numbers: number[]): Buffer {
  const bytes = Buffer.allocUnsafe(numbers.length * 8);
  numbers.forEach((number, index) => bytes.writeDoubleBE(number, index * 8));
  return bytes;
}

function sha256(text: string | Buffer): Buffer {
  return createHash('sha256').update(text).digest();
}
