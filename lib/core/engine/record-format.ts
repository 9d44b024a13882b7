import { crc32 } from 'node:zlib';
import { NO_TAGS } from '../checks/keys.js';
import { RECORD_ID_LENGTH, RECORD_ID_OFFSET } from '../driver.js';
import type { RecordCodec, StoredRecord } from '../driver.js';
import { SerializationError } from '../errors.js';
import { SharedPayload } from '../values/payload.js';
import type { ValueCodec } from '../values/value-codec.js';
import { type CacheRecord, type Damaged, isEntry, isStamped } from './records.js';

const VERSION = 1;
const KINDS = ['entry', 'counter', 'lease', 'hint', 'scope', 'lock'] as const;

const KIND_AT = RECORD_ID_OFFSET + RECORD_ID_LENGTH;
const EXPIRY_AT = KIND_AT + 1;
const BODY_AT = EXPIRY_AT + 8;
const TIMES_SIZE = 16;
const STAMP_HEAD_SIZE = 6;
const CHECKSUM_SIZE = 4;
const COUNT_SIZE = 16;
const EMPTY = Buffer.alloc(0);

/** About what V8 spends on a record object with its key and its place in a map. */
const RECORD_OVERHEAD = 320;

/**
 * Records as bytes, in format 1. Numbers are big-endian.
 *
 *     every record  version u8, id, kind u8, expiresAt f64, body, CRC-32 of all before it
 *     stamp         token count u16, text length u32, tokens, JSON of [owner, ...tags] or nothing
 *     entry         createdAt f64, freshUntil f64, stamp, value
 *     lease         awaitable u8, stamp
 *     hint, scope   a stamp with only tags, or only one token
 *
 * A counter is an entry with no value, followed by its count and the count negated, both f64. Its
 * checksum starts after the id, so that a server can change id and count without computing one.
 */
export class RecordFormat implements RecordCodec {
  constructor(
    private readonly values: ValueCodec,
    private readonly onDamage: (key: string, error: SerializationError) => void,
  ) {}

  encode(stored: StoredRecord): Buffer {
    const record = stored as CacheRecord;
    const tokens = tokensOf(record);
    const text = textOf(record);
    const textSize = Buffer.byteLength(text);
    const value = record.kind === 'entry' ? (record.payload.bytes as Buffer) : EMPTY;
    const stampAt = stampOffset(record.kind);
    const textAt = stampAt + STAMP_HEAD_SIZE + tokens.length * RECORD_ID_LENGTH;
    const checksumAt = textAt + textSize + value.length;
    const isCounter = record.kind === 'counter';
    const bytes = Buffer.allocUnsafe(checksumAt + CHECKSUM_SIZE + (isCounter ? COUNT_SIZE : 0));

    bytes[0] = VERSION;
    bytes.write(record.id, RECORD_ID_OFFSET, 'latin1');
    bytes[KIND_AT] = KINDS.indexOf(record.kind as (typeof KINDS)[number]);
    bytes.writeDoubleBE(record.expiresAt, EXPIRY_AT);
    if (isEntry(record)) {
      bytes.writeDoubleBE(record.createdAt, BODY_AT);
      bytes.writeDoubleBE(record.freshUntil, BODY_AT + 8);
    } else if (record.kind === 'lease') {
      bytes[BODY_AT] = Number(record.awaitable);
    }
    bytes.writeUInt16BE(tokens.length, stampAt);
    bytes.writeUInt32BE(textSize, stampAt + 2);
    bytes.write(tokens.join(''), stampAt + STAMP_HEAD_SIZE, 'latin1');
    if (textSize > 0) bytes.write(text, textAt);
    bytes.set(value, textAt + textSize);
    bytes.writeUInt32BE(crc32(bytes.subarray(isCounter ? KIND_AT : 0, checksumAt)), checksumAt);
    if (isCounter) {
      const count = record.payload.read() as number;
      bytes.writeDoubleBE(count, checksumAt + CHECKSUM_SIZE);
      bytes.writeDoubleBE(-count, checksumAt + CHECKSUM_SIZE + 8);
    }
    return bytes;
  }

  decode(key: string, bytes: Buffer): CacheRecord {
    if (bytes[0] !== VERSION) return this.damaged(key, bytes, true);
    try {
      return this.parse(key, bytes) ?? this.damaged(key, bytes, false);
    } catch {
      return this.damaged(key, bytes, false);
    }
  }

  idOf(bytes: Buffer): string {
    return bytes.toString('latin1', RECORD_ID_OFFSET, KIND_AT);
  }

  sizeOf(stored: StoredRecord): number {
    const record = stored as CacheRecord;
    let size = RECORD_OVERHEAD + (isEntry(record) ? record.payload.size : 0);
    if ('tags' in record) for (const tag of record.tags) size += tag.length + 48;
    return size;
  }

  private parse(key: string, bytes: Buffer): CacheRecord | undefined {
    const kind = KINDS[bytes[KIND_AT]];
    const isCounter = kind === 'counter';
    const checksumAt = bytes.length - CHECKSUM_SIZE - (isCounter ? COUNT_SIZE : 0);
    const checksum = crc32(bytes.subarray(isCounter ? KIND_AT : 0, checksumAt));
    if (checksum !== bytes.readUInt32BE(checksumAt)) return undefined;

    const id = this.idOf(bytes);
    const expiresAt = bytes.readDoubleBE(EXPIRY_AT);
    const stampAt = stampOffset(kind);
    const tokens: string[] = [];
    let offset = stampAt + STAMP_HEAD_SIZE;
    for (let left = bytes.readUInt16BE(stampAt); left > 0; left--) {
      tokens.push(bytes.toString('latin1', offset, (offset += RECORD_ID_LENGTH)));
    }
    const valueAt = offset + bytes.readUInt32BE(stampAt + 2);
    let owner = '';
    let tags = NO_TAGS;
    if (valueAt > offset) {
      [owner, ...tags] = JSON.parse(bytes.toString('utf8', offset, valueAt)) as string[];
    }

    switch (kind) {
      case 'scope':
        return { kind, id, expiresAt, token: tokens[0] };
      case 'lock':
        return { kind, id, expiresAt };
      case 'hint':
        return { kind, id, expiresAt, tags };
      case 'lease':
        return { kind, id, expiresAt, tags, tokens, awaitable: bytes[BODY_AT] === 1 };
      case 'entry':
      case 'counter': {
        // Where values are encrypted, a bare count has to fail as any other unencrypted value does.
        const payload =
          isCounter && !this.values.encrypts
            ? readCount(bytes, checksumAt + CHECKSUM_SIZE)
            : this.values.wrap(key, bytes.subarray(valueAt, checksumAt));
        const createdAt = bytes.readDoubleBE(BODY_AT);
        const freshUntil = bytes.readDoubleBE(BODY_AT + 8);
        return (
          payload && { kind, id, expiresAt, tags, tokens, createdAt, freshUntil, owner, payload }
        );
      }
      default:
        return undefined;
    }
  }

  private damaged(key: string, bytes: Buffer, foreign: boolean): Damaged {
    const cause = foreign ? 'is in a format that this release does not know' : 'is damaged';
    this.onDamage(key, new SerializationError(`A stored record ${cause}, so it counts as a miss.`));
    return { kind: 'damaged', id: this.idOf(bytes), expiresAt: Infinity, foreign };
  }
}

/** The length of the record's bytes, without making them. */
export function encodedLength(record: CacheRecord): number {
  const stamp = tokensOf(record).length * RECORD_ID_LENGTH + Buffer.byteLength(textOf(record));
  const value = record.kind === 'entry' ? record.payload.size : 0;
  const count = record.kind === 'counter' ? COUNT_SIZE : 0;
  return stampOffset(record.kind) + STAMP_HEAD_SIZE + stamp + value + CHECKSUM_SIZE + count;
}

export function countPayload(count: number): SharedPayload {
  return new SharedPayload(count, 8);
}

function readCount(bytes: Buffer, offset: number): SharedPayload | undefined {
  const count = bytes.readDoubleBE(offset);
  const intact = Number.isSafeInteger(count) && count === -bytes.readDoubleBE(offset + 8);
  return intact ? countPayload(count + 0) : undefined;
}

function stampOffset(kind: CacheRecord['kind']): number {
  if (kind === 'entry' || kind === 'counter') return BODY_AT + TIMES_SIZE;
  return kind === 'lease' ? BODY_AT + 1 : BODY_AT;
}

function tokensOf(record: CacheRecord): readonly string[] {
  if (record.kind === 'scope') return [record.token];
  return isStamped(record) ? record.tokens : NO_TAGS;
}

function textOf(record: CacheRecord): string {
  const owner = isEntry(record) ? record.owner : '';
  const tags = 'tags' in record ? record.tags : NO_TAGS;
  return owner === '' && tags.length === 0 ? '' : JSON.stringify([owner, ...tags]);
}
