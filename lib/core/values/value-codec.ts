import type { DriverRecipe } from '../driver.js';
import { decompress } from './compression.js';
import { type Payload, SharedPayload } from './payload.js';
import { type ClassFinder, restoreSnapshot } from './restore-snapshot.js';
import { deserializeWith, isCustom, serializeWith } from './serializer.js';
import { type SizeLimit, TooLargeError } from './size-limit.js';
import { snapshotFromBytes, snapshotToBytes } from './snapshot-bytes.js';
import { SnapshotPayload } from './snapshot-payload.js';
import { takeSnapshot } from './take-snapshot.js';
import { ENCRYPTED, PLAIN_JSON } from './value-forms.js';
import type { ValueSettings } from './value-settings.js';

/** What a value held by reference counts for if it cannot be measured. */
const UNMEASURED_SIZE = 1024;
/** About what parsed JSON takes in memory, for each of its bytes. */
const MEMORY_PER_BYTE = 2;

/** Turns values into the payloads that one store keeps, and stored bytes back into payloads. */
export class ValueCodec {
  readonly storeLimit: SizeLimit;
  /** True if values are encrypted here, so that the store cannot count in them. */
  readonly encrypts: boolean;
  /** True if a value may come back changed, so that a miss must return it that way too. */
  readonly transforms: boolean;
  private readonly limit: SizeLimit;
  private readonly keeps: DriverRecipe['keeps'];

  constructor(
    private readonly settings: ValueSettings,
    { name, keeps = 'bytes', maxRecordSize = Infinity }: DriverRecipe,
  ) {
    this.keeps = keeps;
    this.encrypts = keeps === 'bytes' && settings.encryption !== undefined;
    this.transforms = keeps === 'bytes' && settings.serializer !== undefined;
    this.limit = { bytes: settings.maxValueSize, source: '"maxValueSize"' };
    this.storeLimit = { bytes: maxRecordSize, source: `the ${name} store` };
  }

  /** Captures the value as it is now. Throws `SerializationError`. */
  pack(key: string, value: unknown): Payload {
    const payload = this.capture(key, value);
    if (payload.size > this.storeLimit.bytes) throw new TooLargeError(this.storeLimit);
    return payload;
  }

  /** Decodes nothing until the payload is read. */
  wrap(key: string, bytes: Buffer): Payload {
    return new EncodedPayload(key, bytes, this);
  }

  decode(key: string, stored: Buffer, classes?: ClassFinder): unknown {
    return this.deserialize(this.unwrap(key, stored), classes);
  }

  /** The bytes that were stored under `from`, for the key `to`. Throws if it cannot open them. */
  move(from: string, to: string, stored: Buffer): Payload {
    const bytes = stored[0] === ENCRYPTED ? this.decrypt(from, stored) : stored;
    return this.wrap(to, this.settings.encryption?.encrypt(to, bytes) ?? bytes);
  }

  /** Throws unless the bytes are encrypted as this manager would have it. */
  decrypt(key: string, stored: Buffer): Buffer {
    const bytes = this.settings.encryption?.decrypt(key, stored) ?? stored;
    if (bytes[0] === ENCRYPTED) throw new Error('it is encrypted, and "encryption" is not set');
    return bytes;
  }

  /** A stored payload in the form that a layer in memory reads fastest. Throws if it is unreadable. */
  forMemory(key: string, payload: Payload, keeps: DriverRecipe['keeps']): Payload {
    if (!payload.bytes) return payload;
    const bytes = this.unwrap(key, payload.bytes);
    const size = bytes.length * MEMORY_PER_BYTE;
    if (keeps === 'references') return new SharedPayload(this.deserialize(bytes), size);
    // A slice would keep the whole reply that it came in alive.
    const own = bytes[0] === PLAIN_JSON ? bytes : Buffer.from(new Uint8Array(bytes).buffer);
    if (isCustom(own)) return { size, read: () => this.deserialize(own) };
    return new SnapshotPayload(snapshotFromBytes(own), size, this.settings);
  }

  /** A value of the caller's own, or the value itself if it cannot be copied. */
  copy(value: unknown): unknown {
    const { classes } = this.settings;
    try {
      return restoreSnapshot(takeSnapshot(value, classes, this.limit), classes);
    } catch {
      return value;
    }
  }

  private unwrap(key: string, stored: Buffer): Buffer {
    return decompress(this.decrypt(key, stored), this.limit.bytes);
  }

  private deserialize(bytes: Buffer, classes: ClassFinder = this.settings.classes): unknown {
    const { serializer } = this.settings;
    if (isCustom(bytes)) {
      if (serializer) return deserializeWith(serializer, bytes);
      throw new Error('a custom serializer wrote it, and "serializer" is not set');
    }
    const snapshot = snapshotFromBytes(bytes);
    return snapshot.plain ? snapshot.tree : restoreSnapshot(snapshot, classes);
  }

  private capture(key: string, value: unknown): Payload {
    if (this.keeps === 'references') return new SharedPayload(value, this.measure(value));
    if (this.keeps === 'bytes') return this.wrap(key, this.encode(key, value));
    const snapshot = takeSnapshot(value, this.settings.classes, this.limit, true);
    return new SnapshotPayload(snapshot, snapshot.memory, this.settings);
  }

  private encode(key: string, value: unknown): Buffer {
    const { serializer, compression, encryption, classes } = this.settings;
    const bytes = serializer
      ? serializeWith(serializer, value)
      : snapshotToBytes(takeSnapshot(value, classes, this.limit));
    if (bytes.length > this.limit.bytes) throw new TooLargeError(this.limit);
    const packed = compression?.compress(bytes) ?? bytes;
    return encryption?.encrypt(key, packed) ?? packed;
  }

  private measure(value: unknown): number {
    try {
      return takeSnapshot(value, this.settings.classes, this.limit).memory;
    } catch (error) {
      if (error instanceof TooLargeError) throw error;
      return UNMEASURED_SIZE;
    }
  }
}

class EncodedPayload implements Payload {
  constructor(
    private readonly key: string,
    readonly bytes: Buffer,
    private readonly codec: ValueCodec,
  ) {}

  get size(): number {
    return this.bytes.length;
  }

  read(): unknown {
    return this.codec.decode(this.key, this.bytes);
  }
}
