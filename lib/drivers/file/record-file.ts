import { constants } from 'node:fs';
import { type FileHandle, open } from 'node:fs/promises';
import { crc32 } from 'node:zlib';
import { RECORD_ID_LENGTH, RECORD_ID_OFFSET, type StoredRecord } from '../../core/driver.js';
import { hashOf, type Layout, unlessMissing } from './layout.js';

const MAGIC = 'HRD1';
const PINNED_AT = 4;
const EXPIRY_AT = 5;
const KEY_SIZE_AT = 13;
const CHECKSUM_AT = 17;
const KEY_AT = 21;
const FIRST_READ = 4096;

/** A link is not followed, and a pipe is not waited for. */
export const PLAIN_FILE = constants.O_NOFOLLOW | constants.O_NONBLOCK;

export interface RecordFile {
  readonly key: string;
  /** Eviction spares it. */
  readonly pinned: boolean;
  readonly expiresAt: number;
  readonly modifiedAt: number;
  /** The encoded record; at least up to its id, if only the head was read. */
  readonly bytes: Buffer;
}

export function packFile(key: string, record: StoredRecord, bytes: Buffer): Buffer {
  const keySize = Buffer.byteLength(key);
  const file = Buffer.allocUnsafe(KEY_AT + keySize + bytes.length);
  file.write(MAGIC, 'latin1');
  file[PINNED_AT] = Number(record.kind === 'lock' || record.kind === 'lease');
  file.writeDoubleBE(record.expiresAt, EXPIRY_AT);
  file.writeUInt32BE(keySize, KEY_SIZE_AT);
  file.writeUInt32BE(crc32(file.subarray(0, CHECKSUM_AT)), CHECKSUM_AT);
  file.write(key, KEY_AT);
  file.set(bytes, KEY_AT + keySize);
  return file;
}

/** `undefined` if the file is missing, its head is damaged, or it holds another key. */
export async function readRecordFile(
  layout: Layout,
  hash: string,
  extent: 'head' | 'whole',
): Promise<RecordFile | undefined> {
  const handle = await unlessMissing(open(layout.fileOf(hash), constants.O_RDONLY | PLAIN_FILE));
  if (!handle) return undefined;
  try {
    const { size, mtimeMs } = await handle.stat();
    let file = await readStart(handle, extent === 'whole' ? size : Math.min(size, FIRST_READ));
    if (!hasHead(file)) return undefined;
    const recordAt = KEY_AT + file.readUInt32BE(KEY_SIZE_AT);
    const needed = Math.min(size, recordAt + RECORD_ID_OFFSET + RECORD_ID_LENGTH);
    if (file.length < needed) file = await readStart(handle, needed);
    const key = file.subarray(KEY_AT, recordAt);
    if (hashOf(key) !== hash) return undefined;
    return {
      key: key.toString(),
      pinned: file[PINNED_AT] === 1,
      expiresAt: file.readDoubleBE(EXPIRY_AT),
      modifiedAt: mtimeMs,
      bytes: file.subarray(recordAt),
    };
  } finally {
    await handle.close();
  }
}

function hasHead(file: Buffer): boolean {
  return (
    file.length >= KEY_AT &&
    file.toString('latin1', 0, PINNED_AT) === MAGIC &&
    file.readUInt32BE(CHECKSUM_AT) === crc32(file.subarray(0, CHECKSUM_AT))
  );
}

async function readStart(handle: FileHandle, size: number): Promise<Buffer> {
  const bytes = Buffer.allocUnsafe(size);
  let filled = 0;
  while (filled < size) {
    const { bytesRead } = await handle.read(bytes, filled, size - filled, filled);
    if (bytesRead === 0) break;
    filled += bytesRead;
  }
  return bytes.subarray(0, filled);
}
