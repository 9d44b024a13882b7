import type {
  Driver,
  DriverContext,
  RecordSwap,
  RecordWrite,
  StoredRecord,
  StoreUsage,
} from '../../core/driver.js';
import type { Dialect } from './dialect.js';
import { KeyOrder } from './key-order.js';
import { bytesOf, type Link, type Run } from './link.js';
import { type Address, addressOf, batchesOf, type Expecting, labelOf, type Row } from './rows.js';
import { Runner } from './runner.js';
import type { TableSettings } from './table-options.js';

/** MySQL has no infinity. This is later than any `Date`. */
const NEVER = 9e15;
const PAGE = 250;
const STORES_PER_COLLECTION = 100;

/** A swap's place in its call. */
type Numbered = { readonly index: number };
type NumberedSwap = RecordSwap & Numbered;

/** Records as the rows of one table. */
export class SqlStore implements Driver {
  private readonly runner: Runner;
  private readonly order = new KeyOrder();
  /** Starts at random, so that processes which store little collect too, between them. */
  private storesToCollection = Math.random() * STORES_PER_COLLECTION;
  private collecting = false;

  constructor(
    private readonly link: Link,
    private readonly dialect: Dialect,
    table: TableSettings,
    private readonly context: DriverContext,
  ) {
    this.runner = new Runner(link, dialect, table, context.timeout);
  }

  async read(keys: readonly string[]): Promise<(StoredRecord | undefined)[]> {
    const run = this.runner.begin();
    const addresses = keys.map(addressOf);
    const found = new Map<string, Buffer>();
    for (const batch of batchesOf(addresses)) {
      const { rows } = await run(this.dialect.read(batch));
      for (const { k, r } of rows) found.set(labelOf(bytesOf(k)), bytesOf(r));
    }
    return addresses.map(({ key }, index) => {
      const bytes = found.get(labelOf(key));
      return bytes && this.context.codec.decode(keys[index], bytes);
    });
  }

  async write(writes: readonly RecordWrite[]): Promise<void> {
    const run = this.runner.begin();
    const latest = new Map(writes.map(({ key, record }) => [key, record]));
    const rows = Array.from(latest, ([key, record]) => this.rowOf(key, record));
    await this.order.run([...latest.keys()], async () => {
      for (const batch of batchesOf(rows)) await run(this.dialect.write(batch));
    });
    this.noteStored(rows.length);
  }

  async swap(swaps: readonly RecordSwap[]): Promise<boolean[]> {
    const run = this.runner.begin();
    const done = swaps.map(() => false);
    await this.order.run(
      swaps.map(({ key }) => key),
      async () => {
        for (const round of roundsOf(swaps)) await this.swapDistinct(run, round, done);
      },
    );
    this.noteStored(swaps.filter(({ record }, index) => record && done[index]).length);
    return done;
  }

  remove(keys: readonly string[]): Promise<void> {
    const run = this.runner.begin();
    return this.order.run(keys, async () => {
      for (const batch of batchesOf(keys.map(addressOf))) await run(this.dialect.remove(batch));
    });
  }

  async *list(prefix: string): AsyncGenerator<string[]> {
    for (let after: Buffer | undefined; ;) {
      const { rows } = await this.runner.begin()(
        this.dialect.list(Buffer.from(prefix), after, PAGE),
      );
      yield rows.map(({ k, whole }) => bytesOf(whole ?? k).toString());
      if (rows.length < PAGE) return;
      after = bytesOf(rows[PAGE - 1].k);
    }
  }

  async *prune(prefix: string): AsyncGenerator<number> {
    for (;;) {
      const run = this.runner.begin();
      const { rows } = await run(this.dialect.findExpired(Buffer.from(prefix), PAGE));
      if (rows.length === 0) return;
      const expired = rows.map(({ k }) => ({ key: bytesOf(k) }));
      yield (await run(this.dialect.removeExpired(expired))).count;
      if (rows.length < PAGE) return;
    }
  }

  async usage(): Promise<StoreUsage> {
    const { rows } = await this.runner.begin()(
      this.dialect.usage(Buffer.from(this.context.prefix)),
    );
    return { records: Number(rows[0].records), bytes: Number(rows[0].bytes) };
  }

  async client(): Promise<unknown> {
    return this.link.client;
  }

  close(): Promise<void> {
    return this.runner.close();
  }

  private async swapDistinct(
    run: Run,
    swaps: readonly NumberedSwap[],
    done: boolean[],
  ): Promise<void> {
    const adds: (Row & Numbered)[] = [];
    const replacements: (Row & Expecting & Numbered)[] = [];
    const takes: (Address & Expecting & Numbered)[] = [];
    const checks: (Address & Numbered)[] = [];
    for (const { key, expected: id, record, index } of swaps) {
      const expected = id === undefined ? undefined : Buffer.from(id, 'latin1');
      if (record && expected) replacements.push({ ...this.rowOf(key, record), expected, index });
      else if (record) adds.push({ ...this.rowOf(key, record), index });
      else if (expected) takes.push({ ...addressOf(key), expected, index });
      else checks.push({ ...addressOf(key), index });
    }
    const send = async <Item extends Address & Numbered>(
      items: Item[],
      swap: (batch: Item[]) => Promise<boolean[]>,
    ): Promise<void> => {
      for (const batch of batchesOf(items)) {
        for (const [at, happened] of (await swap(batch)).entries())
          done[batch[at].index] = happened;
      }
    };
    await send(adds, (batch) => this.dialect.add(run, batch));
    await send(replacements, (batch) => this.dialect.replace(run, batch));
    await send(takes, (batch) => this.dialect.take(run, batch));
    await send(checks, (batch) => this.dialect.vacant(run, batch));
  }

  private rowOf(key: string, record: StoredRecord): Row {
    const expiresAt = Math.min(record.expiresAt, NEVER);
    return { ...addressOf(key), record: this.context.codec.encode(record), expiresAt };
  }

  private noteStored(count: number): void {
    this.storesToCollection -= count;
    if (this.storesToCollection > 0 || this.collecting) return;
    // A page for each hundred stores removes rows faster than they can come.
    const pages = 1 + Math.floor(-this.storesToCollection / STORES_PER_COLLECTION);
    this.storesToCollection = STORES_PER_COLLECTION;
    this.collecting = true;
    // A failure here is also met, and reported, by the calls that someone waits for.
    this.collect(pages)
      .catch(() => undefined)
      .finally(() => (this.collecting = false));
  }

  private async collect(pages: number): Promise<void> {
    const steps = this.prune(this.context.prefix);
    for (let left = pages; left > 0; left--) if ((await steps.next()).done) return;
  }
}

/** A statement can change a row only once, so each repeat of a key goes in a later round. */
function roundsOf(swaps: readonly RecordSwap[]): NumberedSwap[][] {
  const rounds: NumberedSwap[][] = [];
  const seen = new Map<string, number>();
  for (const [index, swap] of swaps.entries()) {
    const round = seen.get(swap.key) ?? 0;
    seen.set(swap.key, round + 1);
    (rounds[round] ??= []).push({ ...swap, index });
  }
  return rounds;
}
