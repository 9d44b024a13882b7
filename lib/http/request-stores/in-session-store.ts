import type { Driver, DriverContext, RecordSwap, RecordWrite } from '../../core/driver.js';
import type { StoredRecord } from '../../core/driver.js';
import { type CacheRecord, isEntry } from '../../core/engine/records.js';
import { type Row, type SessionProperty, sizeOfRow } from './session-property.js';

interface Held {
  readonly record: CacheRecord;
  readonly row: Row;
  readonly size: number;
}

/** Scopes that no entry needs yet, as those of running loads. Losing one only causes a miss. */
const MAX_SPARE_SCOPES = 4096;

/**
 * The records of one session, during one request. After each change the session gets the live
 * entries that fit, with their scopes. Leases and locks stay here: in a saved session they would
 * keep the next request waiting for a holder that can no longer reach them.
 */
export class InSessionStore implements Driver {
  readonly removesAtomically = true;
  /** Oldest first. */
  private readonly held = new Map<string, Held>();

  constructor(
    private readonly property: SessionProperty,
    private readonly context: DriverContext,
    private readonly maxSize: number,
  ) {}

  peek(key: string): StoredRecord | undefined {
    const record = this.current().get(key)?.record;
    return record && record.expiresAt > this.context.clock.now() ? record : undefined;
  }

  async read(keys: readonly string[]): Promise<(StoredRecord | undefined)[]> {
    return keys.map((key) => this.peek(key));
  }

  async write(writes: readonly RecordWrite[]): Promise<void> {
    for (const { key, record } of writes) this.put(key, record);
    this.save();
  }

  async swap(swaps: readonly RecordSwap[]): Promise<boolean[]> {
    const done = swaps.map(({ key, expected, record }) => {
      if (this.peek(key)?.id !== expected) return false;
      this.put(key, record);
      return true;
    });
    if (done.includes(true)) this.save();
    return done;
  }

  /** An invalidation that concerns nothing here leaves the session unmodified. */
  async remove(keys: readonly string[]): Promise<void> {
    if (keys.filter((key) => this.current().delete(key)).length > 0) this.save();
  }

  async *list(prefix: string): AsyncGenerator<string[]> {
    yield [...this.current().keys()].filter((key) => key.startsWith(prefix));
  }

  async *prune(prefix: string): AsyncGenerator<number> {
    const keys = [...this.current().keys()];
    const expired = keys.filter((key) => key.startsWith(prefix) && !this.peek(key));
    await this.remove(expired);
    yield expired.length;
  }

  async close(): Promise<void> {}

  private current(): Map<string, Held> {
    if (this.property.hasChanged) {
      this.held.clear();
      for (const row of this.property.read()) this.hold(row, Buffer.from(row[1], 'base64'));
    }
    return this.held;
  }

  private put(key: string, record: StoredRecord | undefined): void {
    this.current().delete(key);
    if (!record) return;
    const bytes = this.context.codec.encode(record);
    this.hold([key, bytes.toString('base64')], bytes);
  }

  private hold(row: Row, bytes: Buffer): void {
    const record = this.context.codec.decode(row[0], bytes) as CacheRecord;
    this.held.set(row[0], { record, row, size: sizeOfRow(row) });
  }

  private save(): void {
    const now = this.context.clock.now();
    const scopes = new Map<string, Held>();
    for (const [key, held] of this.held) {
      if (held.record.expiresAt <= now) this.held.delete(key);
      else if (held.record.kind === 'scope') scopes.set(held.record.token, held);
    }
    const saved = this.keepWhatFits(scopes);
    const spare = [...scopes.values()].filter((scope) => !saved.has(scope));
    for (const { row } of spare.slice(0, -MAX_SPARE_SCOPES)) this.held.delete(row[0]);
    const kept = [...this.held.values()].filter((held) => saved.has(held));
    this.property.write(kept.map(({ row }) => row));
  }

  /** Drops the entries that are dead or too old to fit, and gives the others with their scopes. */
  private keepWhatFits(scopes: ReadonlyMap<string, Held>): Set<Held> {
    const kept = new Set<Held>();
    let room = this.maxSize - this.property.overhead;
    for (const held of [...this.held.values()].reverse()) {
      if (!isEntry(held.record)) continue;
      const parts = [held, ...held.record.tokens.map((token) => scopes.get(token))];
      const added = parts.filter((part) => !part || !kept.has(part));
      const size = added.reduce((sum, part) => sum + (part?.size ?? Infinity), 0);
      if (size > room) {
        this.held.delete(held.row[0]);
        continue;
      }
      room -= size;
      for (const part of added) kept.add(part as Held);
    }
    return kept;
  }
}
