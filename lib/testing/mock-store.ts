import type {
  Driver,
  DriverContext,
  DriverRecipe,
  RecordSwap,
  RecordWrite,
  StoredRecord,
  StoreUsage,
} from '../core/driver.js';
import { type CacheRecord, type Entry, isEntry } from '../core/engine/records.js';
import { memoryDriver } from '../drivers/memory/memory-driver.js';

/** What is remembered of an entry, also after the memory driver has dropped it. */
export type Trace = Pick<Entry, 'tags' | 'freshUntil'>;

/** The memory driver has all of these, and each takes effect before it returns. */
type Memory = Driver & Required<Pick<Driver, 'peek' | 'list' | 'prune' | 'usage'>>;

const MEMORY = memoryDriver();

/** One store of a mock manager: memory that can fail, be emptied, and list its keys at once. */
export class MockStore implements DriverRecipe, Driver {
  readonly name = MEMORY.name;
  readonly keeps = MEMORY.keeps;
  readonly maxRecordSize = MEMORY.maxRecordSize;
  readonly removesAtomically = true;
  isDown = false;
  /** By stored key, for the entries that were written and not removed by that key. */
  readonly traces = new Map<string, Trace>();
  private context!: DriverContext;
  private memory!: Memory;

  open(context: DriverContext): Driver {
    this.context = context;
    this.empty();
    return this;
  }

  empty(): void {
    this.memory = MEMORY.open(this.context) as Memory;
    this.traces.clear();
  }

  /** For the test's own synchronous reads and writes, which an outage does not stop. */
  despiteOutage<T>(work: () => T): T {
    const { isDown } = this;
    this.isDown = false;
    try {
      return work();
    } finally {
      this.isDown = isDown;
    }
  }

  peek(key: string, now: number): StoredRecord | undefined {
    return this.isDown ? undefined : this.memory.peek(key, now);
  }

  async read(keys: readonly string[]): Promise<(StoredRecord | undefined)[]> {
    return this.ifUp().read(keys);
  }

  async write(writes: readonly RecordWrite[]): Promise<void> {
    const written = this.ifUp().write(writes);
    for (const { key, record } of writes) this.trace(key, record);
    await written;
  }

  async swap(swaps: readonly RecordSwap[]): Promise<boolean[]> {
    const swapped = this.ifUp().swap(swaps);
    for (const { key } of swaps) this.trace(key, this.memory.peek(key, this.context.clock.now()));
    return swapped;
  }

  async remove(keys: readonly string[]): Promise<void> {
    const removed = this.ifUp().remove(keys);
    for (const key of keys) this.traces.delete(key);
    await removed;
  }

  async *list(prefix: string): AsyncGenerator<readonly string[]> {
    yield* this.ifUp().list(prefix);
  }

  async *prune(prefix: string): AsyncGenerator<number> {
    yield* this.ifUp().prune(prefix);
  }

  async usage(): Promise<StoreUsage> {
    return this.ifUp().usage();
  }

  close(): Promise<void> {
    this.traces.clear();
    return this.memory.close();
  }

  private ifUp(): Memory {
    if (this.isDown) throw new Error('it is down until tester.recover()');
    return this.memory;
  }

  private trace(key: string, stored: StoredRecord | undefined): void {
    const record = stored as CacheRecord | undefined;
    if (isEntry(record)) this.traces.set(key, { tags: record.tags, freshUntil: record.freshUntil });
    else if (!record) this.traces.delete(key);
  }
}
