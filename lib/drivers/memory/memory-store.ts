import { LRUCache } from 'lru-cache';
import type {
  Driver,
  DriverContext,
  RecordSwap,
  RecordWrite,
  StoredRecord,
  StoreUsage,
} from '../../core/driver.js';

type Shelf = LRUCache<string, StoredRecord>;

const SCOPES_PER_ITEM = 8;
const SPARE_SCOPES = 2048;
const PAGE_SIZE = 1000;

/**
 * Scopes have a shelf of their own, so that `maxItems` counts what users stored, and leases and
 * locks are never evicted. Every method takes effect before it returns. There are no timers:
 * expired records go when they are read, when they are oldest, or when the store is pruned.
 */
export class MemoryStore implements Driver {
  readonly removesAtomically = true;
  private readonly entries: Shelf;
  private readonly scopes: Shelf;
  private readonly pinned = new Map<string, StoredRecord>();
  private pinnedAfterSweep = 0;
  private evictions = 0;

  constructor(
    private readonly context: DriverContext,
    private readonly maxItems: number,
    private readonly maxSize: number,
  ) {
    const sizeCalculation = (record: StoredRecord, key: string): number =>
      context.codec.sizeOf(record) + key.length;
    // The bound on entries is kept in `put`, where each eviction is counted.
    this.entries = new LRUCache({ maxSize: maxSize * 2, sizeCalculation });
    this.scopes = new LRUCache({ maxSize: Math.ceil(maxSize / 2), sizeCalculation });
  }

  peek(key: string): StoredRecord | undefined {
    const record = this.entries.get(key) ?? this.scopes.get(key) ?? this.pinned.get(key);
    if (record === undefined || !this.isExpired(record)) return record;
    this.drop(key);
    return undefined;
  }

  async read(keys: readonly string[]): Promise<(StoredRecord | undefined)[]> {
    return keys.map((key) => this.peek(key));
  }

  async write(writes: readonly RecordWrite[]): Promise<void> {
    for (const { key, record } of writes) this.put(key, record);
  }

  async swap(swaps: readonly RecordSwap[]): Promise<boolean[]> {
    return swaps.map(({ key, expected, record }) => {
      if (this.peek(key)?.id !== expected) return false;
      if (record) this.put(key, record);
      else this.drop(key);
      return true;
    });
  }

  async remove(keys: readonly string[]): Promise<void> {
    for (const key of keys) this.drop(key);
  }

  async *list(prefix: string): AsyncGenerator<string[]> {
    // Oldest first, so that reading them in this order leaves their order as it was.
    const keys = [...this.entries.rkeys(), ...this.scopes.rkeys(), ...this.pinned.keys()].filter(
      (key) => key.startsWith(prefix),
    );
    for (let start = 0; start < keys.length; start += PAGE_SIZE)
      yield keys.slice(start, start + PAGE_SIZE);
  }

  async *prune(prefix: string): AsyncGenerator<number> {
    let removed = 0;
    for (const [key, record] of [...this.entries, ...this.scopes, ...this.pinned]) {
      if (!key.startsWith(prefix) || !this.isExpired(record)) continue;
      this.drop(key);
      removed++;
    }
    yield removed;
  }

  async usage(): Promise<StoreUsage> {
    const records = this.entries.size + this.scopes.size + this.pinned.size;
    return { records, bytes: this.size(), limit: this.maxSize, evictions: this.evictions };
  }

  async close(): Promise<void> {
    this.entries.clear();
    this.scopes.clear();
    this.pinned.clear();
  }

  private put(key: string, record: StoredRecord): void {
    this.drop(key);
    if (record.kind === 'lock' || record.kind === 'lease') return this.pin(key, record);
    const shelf = record.kind === 'scope' ? this.scopes : this.entries;
    this.dropOldestIfExpired(this.entries);
    this.dropOldestIfExpired(this.scopes);
    shelf.set(key, record);
    if (this.scopes.size > this.maxItems * SCOPES_PER_ITEM + SPARE_SCOPES) this.scopes.pop();
    while (this.entries.size > this.maxItems || this.size() > this.maxSize) this.evict();
  }

  private evict(): void {
    const key = this.entries.rkeys().next().value as string;
    const record = this.entries.pop() as StoredRecord;
    if (this.isExpired(record)) return;
    this.evictions++;
    this.context.onEviction?.(key, record);
  }

  /** Sweeps when the map has doubled, so abandoned locks cost constant time for each new one. */
  private pin(key: string, record: StoredRecord): void {
    this.pinned.set(key, record);
    if (this.pinned.size < this.pinnedAfterSweep * 2 + 64) return;
    for (const [other, held] of this.pinned) if (this.isExpired(held)) this.pinned.delete(other);
    this.pinnedAfterSweep = this.pinned.size;
  }

  private drop(key: string): void {
    if (!this.entries.delete(key) && !this.scopes.delete(key)) this.pinned.delete(key);
  }

  private dropOldestIfExpired(shelf: Shelf): void {
    const oldest = shelf.rvalues().next().value;
    if (oldest && this.isExpired(oldest)) shelf.pop();
  }

  private size(): number {
    return this.entries.calculatedSize + this.scopes.calculatedSize;
  }

  private isExpired({ expiresAt }: StoredRecord): boolean {
    return expiresAt !== Infinity && expiresAt <= this.context.clock.now();
  }
}
