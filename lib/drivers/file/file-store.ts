import { systemClock, within } from '../../core/clock.js';
import type {
  Driver,
  DriverContext,
  RecordSwap,
  RecordWrite,
  StoredRecord,
  StoreUsage,
} from '../../core/driver.js';
import { Collector } from './collector.js';
import { hashOf, type Layout } from './layout.js';
import { packFile } from './record-file.js';
import { type Condition, RecordFolder } from './record-folder.js';
import { SizeBound } from './size-bound.js';

const TOUCH_INTERVAL = 1000;
const HOUSEKEEPING_AT_CLOSE = 500;

interface Edit {
  readonly key: string;
  readonly record?: StoredRecord;
  readonly holds?: Condition;
}

export class FileStore implements Driver {
  private readonly folder: RecordFolder;
  private readonly bound: SizeBound;
  private readonly collector: Collector;
  private lastWriteAt = 0;

  constructor(
    private readonly layout: Layout,
    private readonly context: DriverContext,
    maxSize: number,
  ) {
    this.folder = new RecordFolder(layout, context);
    this.bound = new SizeBound(this.folder, maxSize);
    this.collector = new Collector(this.folder);
  }

  read(keys: readonly string[]): Promise<(StoredRecord | undefined)[]> {
    const call = this.folder.startCall();
    const readOne = async (key: string): Promise<StoredRecord | undefined> => {
      const hash = hashOf(key);
      const file = await this.folder.read(hash, 'whole', call);
      if (!this.folder.isLive(file)) return undefined;
      const record = this.context.codec.decode(key, file.bytes);
      // A scope is older than its entries, and evicting it would take them all along.
      const recently = Math.max(this.lastWriteAt, Date.now() - TOUCH_INTERVAL);
      if (record.kind === 'scope' && file.modifiedAt < recently)
        await this.folder.touch(hash, call);
      return record;
    };
    return Promise.all(keys.map(readOne));
  }

  async write(writes: readonly RecordWrite[]): Promise<void> {
    await this.edit(writes);
  }

  swap(swaps: readonly RecordSwap[]): Promise<boolean[]> {
    const { folder, context } = this;
    return this.edit(
      swaps.map(({ key, expected, record }) => ({
        key,
        record,
        holds: (file) =>
          (folder.isLive(file) ? context.codec.idOf(file.bytes) : undefined) === expected,
      })),
    );
  }

  async remove(keys: readonly string[]): Promise<void> {
    await this.edit(keys.map((key) => ({ key })));
  }

  async *list(prefix: string): AsyncGenerator<string[]> {
    for await (const page of this.layout.pages()) {
      const call = this.folder.startCall();
      const files = await Promise.all(page.map((hash) => this.folder.read(hash, 'head', call)));
      yield files.flatMap((file) => (file?.key.startsWith(prefix) ? [file.key] : []));
    }
  }

  async *prune(prefix: string): AsyncGenerator<number> {
    for await (const page of this.layout.pages()) yield this.collector.collect(page, prefix);
  }

  async usage(): Promise<StoreUsage> {
    const { files, bytes } = await this.bound.measure();
    const { limit, evictions } = this.bound;
    return { records: files.length, bytes, limit, evictions };
  }

  async close(): Promise<void> {
    const housekeeping = Promise.all([this.bound.idle(), this.collector.running]);
    await within(systemClock, HOUSEKEEPING_AT_CLOSE, housekeeping);
    await this.folder.close();
  }

  private async edit(edits: readonly Edit[]): Promise<boolean[]> {
    const { codec } = this.context;
    const call = this.folder.startCall();
    const startedAt = performance.now();
    const written: Buffer[] = [];
    const changes = edits.map(async ({ key, record, holds }) => {
      const content = record && packFile(key, record, codec.encode(record));
      const done = await this.folder.change(hashOf(key), content, call, holds);
      if (done && content) written.push(content);
      return done;
    });
    await Promise.allSettled(changes);
    if (written.length > 0) await this.keepHouse(written, startedAt);
    return Promise.all(changes);
  }

  /** Waiting a little for an eviction keeps writers from outrunning it. Its failure is not theirs. */
  private async keepHouse(written: readonly Buffer[], startedAt: number): Promise<void> {
    this.lastWriteAt = Date.now();
    this.collector.afterWrites(written.length);
    const counted = this.bound.count(written);
    const evicted = counted.then((isDue) => (isDue ? this.bound.eviction : undefined));
    const spare = startedAt + this.context.timeout / 4 - performance.now();
    if (spare > 0) await within(systemClock, spare, evicted);
  }
}
