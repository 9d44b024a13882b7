import { within } from '../../core/clock.js';
import type {
  Driver,
  DriverContext,
  RecordSwap,
  RecordWrite,
  StoredRecord,
} from '../../core/driver.js';
import { type CacheManagerBackEnd, layoutsOf } from './back-end.js';
import { Tier } from './tier.js';

/**
 * Reads from the first store that has a key, and changes all of them, whatever the cache's
 * `nonBlocking` says. Swaps are atomic because this process changes each key in turn.
 */
export class CacheManagerStore implements Driver {
  private readonly tiers: Tier[];
  private closed = false;

  constructor(
    private readonly backEnd: CacheManagerBackEnd,
    private readonly context: DriverContext,
  ) {
    this.tiers = layoutsOf(backEnd).map((layout) => new Tier(layout, context));
    if (this.tiers.every((tier) => tier.canList)) {
      const list = this.listTiers.bind(this);
      Object.assign(this, { list, prune: this.pruneTiers.bind(this) } satisfies Partial<Driver>);
    }
  }

  async read(keys: readonly string[]): Promise<(StoredRecord | undefined)[]> {
    return (await this.find(keys)).map((record, index) => {
      if (!this.isExpired(record)) return record;
      // A Map expires nothing by itself. If this fails, the next read tries again.
      this.dropIfExpired(keys[index]).catch(() => undefined);
      return undefined;
    });
  }

  async write(writes: readonly RecordWrite[]): Promise<void> {
    const last = new Map(writes.map(({ key, record }) => [key, record]));
    await Promise.all(
      Array.from(last, ([key, record]) => this.inTurn(key, () => this.put(key, record))),
    );
  }

  swap(swaps: readonly RecordSwap[]): Promise<boolean[]> {
    return Promise.all(
      swaps.map(({ key, expected, record }) =>
        this.inTurn(key, async () => {
          const found = await this.findInTime(key);
          if ((this.isExpired(found) ? undefined : found?.id) !== expected) return false;
          if (found || record) await this.put(key, record);
          return true;
        }),
      ),
    );
  }

  async remove(keys: readonly string[]): Promise<void> {
    await Promise.all(Array.from(new Set(keys), (key) => this.inTurn(key, () => this.put(key))));
  }

  async client(): Promise<unknown> {
    return this.backEnd;
  }

  async close(): Promise<void> {
    if (this.closed) return;
    this.closed = true;
    for (const tier of this.tiers) tier.link.leave();
  }

  private async *listTiers(prefix: string): AsyncGenerator<string[]> {
    for (const tier of this.tiers) yield* tier.list(prefix);
  }

  private async *pruneTiers(prefix: string): AsyncGenerator<number> {
    for await (const keys of this.listTiers(prefix)) {
      const dropped = await Promise.all(keys.map((key) => this.dropIfExpired(key)));
      yield dropped.filter(Boolean).length;
    }
  }

  private dropIfExpired(key: string): Promise<boolean> {
    return this.inTurn(key, async () => {
      const expired = this.isExpired(await this.findInTime(key));
      if (expired) await this.put(key);
      return expired;
    });
  }

  /** The last store is the one that other caches are most likely to share. */
  private inTurn<T>(key: string, change: () => Promise<T>): Promise<T> {
    return this.tiers[this.tiers.length - 1].link.queues.run(key, this.context, change);
  }

  /** Expired records too. */
  private async find(keys: readonly string[]): Promise<(StoredRecord | undefined)[]> {
    const records = new Map<string, StoredRecord>();
    let missing = keys;
    for (const tier of this.tiers) {
      const found = await tier.read(missing);
      missing = missing.filter((key, index) => {
        const bytes = found[index];
        if (bytes) records.set(key, this.context.codec.decode(key, bytes));
        return !bytes;
      });
      if (missing.length === 0) break;
    }
    return keys.map((key) => records.get(key));
  }

  /** A read that hangs must neither block the key nor lead to a late write. */
  private async findInTime(key: string): Promise<StoredRecord | undefined> {
    const { clock, timeout } = this.context;
    const found = await within(clock, timeout, this.find([key]));
    if (!found) throw new Error(`no answer within ${timeout} ms ("storeTimeout")`);
    return found[0];
  }

  /** Waits for every store even if one fails, or the next change could overtake this one. */
  private async put(key: string, record?: StoredRecord): Promise<void> {
    if (this.closed) throw new Error('closed');
    const bytes = record && this.context.codec.encode(record);
    const outcomes = await Promise.allSettled(
      this.tiers.map((tier) =>
        bytes ? tier.write(key, bytes, record.expiresAt) : tier.remove(key),
      ),
    );
    for (const outcome of outcomes) if (outcome.status === 'rejected') throw outcome.reason;
  }

  private isExpired(record: StoredRecord | undefined): boolean {
    return record !== undefined && record.expiresAt <= this.context.clock.now();
  }
}
