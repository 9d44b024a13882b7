import type {
  Driver,
  DriverContext,
  RecordSwap,
  RecordWrite,
  StoredRecord,
  StoreUsage,
} from '../../core/driver.js';
import { CellIndex } from './cell-index.js';
import { Cell, Shelf } from './shelf.js';

const SCOPES_PER_ITEM = 8;
const SPARE_SCOPES = 2048;
/** Every hit uses the same few scopes, and need not reorder them each time. */
const SCOPE_SLACK = 8;
const PAGE_SIZE = 1000;

/**
 * Scopes have a shelf of their own, so that `maxItems` counts what users stored, and leases and
 * locks are never evicted. Every method takes effect before it returns. There are no timers:
 * expired records go when they are read, when they are oldest, or when the store is pruned.
 */
export class MemoryStore implements Driver {
  readonly removesAtomically = true;
  private readonly index = new CellIndex();
  private readonly entries = new Shelf();
  private readonly scopes = new Shelf(SCOPE_SLACK);
  private readonly pinned = new Shelf();
  private pinnedAfterSweep = 0;
  private evictions = 0;

  constructor(
    private readonly context: DriverContext,
    private readonly maxItems: number,
    private readonly maxSize: number,
  ) {}

  peek(key: string, now: number, head?: string, tail?: string): StoredRecord | undefined {
    const cell = head && tail ? this.index.getByParts(key, head, tail) : this.index.get(key);
    if (cell === undefined) return undefined;
    if (cell.record.expiresAt <= now) return this.discard(cell);
    cell.shelf.use(cell);
    return cell.record;
  }

  async read(keys: readonly string[]): Promise<(StoredRecord | undefined)[]> {
    const now = this.context.clock.now();
    return keys.map((key) => this.peek(key, now));
  }

  async write(writes: readonly RecordWrite[]): Promise<void> {
    const now = this.context.clock.now();
    for (const { key, record } of writes) this.put(key, record, now);
  }

  async swap(swaps: readonly RecordSwap[]): Promise<boolean[]> {
    const now = this.context.clock.now();
    return swaps.map(({ key, expected, record }) => {
      if (this.peek(key, now)?.id !== expected) return false;
      if (record) this.put(key, record, now);
      else this.drop(key);
      return true;
    });
  }

  async remove(keys: readonly string[]): Promise<void> {
    for (const key of keys) this.drop(key);
  }

  async *list(prefix: string): AsyncGenerator<string[]> {
    const keys = this.under(prefix).map(({ key }) => key);
    for (let start = 0; start < keys.length; start += PAGE_SIZE)
      yield keys.slice(start, start + PAGE_SIZE);
  }

  async *prune(prefix: string): AsyncGenerator<number> {
    const now = this.context.clock.now();
    const expired = this.under(prefix).filter(({ record }) => record.expiresAt <= now);
    for (const cell of expired) this.discard(cell);
    yield expired.length;
  }

  async usage(): Promise<StoreUsage> {
    const records = this.entries.count + this.scopes.count + this.pinned.count;
    return { records, bytes: this.size(), limit: this.maxSize, evictions: this.evictions };
  }

  async close(): Promise<void> {
    this.index.clear();
    for (const shelf of [this.entries, this.scopes, this.pinned]) shelf.clear();
  }

  /** Oldest first, so that reading them in this order leaves their order as it was. */
  private under(prefix: string): Cell[] {
    return [this.entries, this.scopes, this.pinned]
      .flatMap((shelf) => shelf.oldestFirst())
      .filter(({ key }) => key.startsWith(prefix));
  }

  private put(key: string, record: StoredRecord, now: number): void {
    this.drop(key);
    const isPinned = record.kind === 'lock' || record.kind === 'lease';
    const shelf = isPinned ? this.pinned : record.kind === 'scope' ? this.scopes : this.entries;
    const cell = new Cell(key, record, this.context.codec.sizeOf(record) + key.length, shelf);
    this.index.add(cell);
    shelf.add(cell);
    if (isPinned) this.sweepPinned(now);
    else this.makeRoom(now);
  }

  private makeRoom(now: number): void {
    const { entries, scopes, maxItems, maxSize } = this;
    for (const { oldest } of [entries, scopes]) {
      if (oldest && oldest.record.expiresAt <= now) this.discard(oldest);
    }
    while (scopes.count > maxItems * SCOPES_PER_ITEM + SPARE_SCOPES || scopes.bytes > maxSize / 2) {
      this.discard(scopes.oldest as Cell);
    }
    while (entries.count > maxItems || this.size() > maxSize) {
      const oldest = entries.oldest as Cell;
      this.discard(oldest);
      if (oldest.record.expiresAt <= now) continue;
      this.evictions++;
      this.context.onEviction?.(oldest.key, oldest.record);
    }
  }

  /** Only when they have doubled, so abandoned locks cost constant time for each new one. */
  private sweepPinned(now: number): void {
    if (this.pinned.count < this.pinnedAfterSweep * 2 + 64) return;
    for (const cell of this.pinned.oldestFirst())
      if (cell.record.expiresAt <= now) this.discard(cell);
    this.pinnedAfterSweep = this.pinned.count;
  }

  private drop(key: string): void {
    const cell = this.index.get(key);
    if (cell) this.discard(cell);
  }

  private discard(cell: Cell): undefined {
    this.index.remove(cell);
    cell.shelf.remove(cell);
  }

  private size(): number {
    return this.entries.bytes + this.scopes.bytes;
  }
}
