import type { DriverRecipe } from '../driver.js';
import type { ClassRegistry } from './class-registry.js';
import { type Payload, SharedPayload } from './payload.js';
import { restoreSnapshot } from './restore-snapshot.js';
import { type SizeLimit, TooLargeError } from './size-limit.js';
import { snapshotFromBytes, snapshotToBytes } from './snapshot-bytes.js';
import type { Snapshot } from './snapshot.js';
import { takeSnapshot } from './take-snapshot.js';

export interface ValueSettings {
  readonly classes: ClassRegistry;
  readonly maxValueSize: number;
}

/** What a value held by reference counts for if it cannot be measured. */
const UNMEASURED_SIZE = 1024;

/** Turns values into the payloads that one store keeps, and stored bytes back into payloads. */
export class ValueCodec {
  private readonly limit: SizeLimit;
  private readonly storeLimit: SizeLimit;
  private readonly keeps: DriverRecipe['keeps'];

  constructor(
    private readonly settings: ValueSettings,
    { name, keeps, maxRecordSize = Infinity }: DriverRecipe,
  ) {
    this.keeps = keeps;
    this.limit = { bytes: settings.maxValueSize, source: '"maxValueSize"' };
    this.storeLimit = { bytes: maxRecordSize, source: `the ${name} store` };
  }

  /** Captures the value as it is now. Throws `SerializationError`. */
  pack(key: string, value: unknown): Payload {
    const payload = this.capture(key, value);
    if (payload.size > this.storeLimit.bytes) throw new TooLargeError(this.storeLimit);
    return payload;
  }

  private capture(key: string, value: unknown): Payload {
    if (this.keeps === 'references') return new SharedPayload(value, this.measure(value));
    const snapshot = takeSnapshot(value, this.settings.classes, this.limit);
    if (this.keeps === 'copies') {
      return new SnapshotPayload(snapshot, snapshot.memory, this.settings.classes);
    }
    const bytes = snapshotToBytes(snapshot);
    if (bytes.length > this.limit.bytes) throw new TooLargeError(this.limit);
    return this.wrap(key, bytes);
  }

  /** Decodes nothing until the payload is read. */
  wrap(key: string, bytes: Buffer): Payload {
    return new EncodedPayload(key, bytes, this);
  }

  decode(_key: string, bytes: Buffer): unknown {
    const snapshot = snapshotFromBytes(bytes);
    return snapshot.plain ? snapshot.tree : restoreSnapshot(snapshot, this.settings.classes);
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

class SnapshotPayload implements Payload {
  constructor(
    private readonly snapshot: Snapshot,
    readonly size: number,
    private readonly classes: ClassRegistry,
  ) {}

  read(): unknown {
    return restoreSnapshot(this.snapshot, this.classes);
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
