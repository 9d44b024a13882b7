import { setImmediate as nextTurn } from 'node:timers/promises';
import { systemClock, within } from '../../core/clock.js';
import type {
  Driver,
  DriverContext,
  RecordSwap,
  RecordWrite,
  StoredRecord,
  StoreUsage,
} from '../../core/driver.js';
import { CLOSING_TIME, type Environment } from './environments.js';
import { Ledger } from './ledger.js';
import { afterFailure, type LmdbTable } from './lmdb-client.js';
import { Addresses, isLong, unpackRow } from './table-format.js';

const PAGE_SIZE = 256;
const MOST_SCOPES_NOTED = 256;
const READER_CHECK_INTERVAL = 1000;

/**
 * Reads are synchronous. Writes wait for LMDB's one write lock on another thread, so that a
 * process which is paused while it holds that lock cannot stop this one's event loop.
 */
export class LmdbStore implements Driver {
  readonly removesAtomically = true;
  private readonly table: LmdbTable;
  private readonly addresses: Addresses;
  /** A scope is older than its entries, so those in use are renewed along with the next write. */
  private readonly scopesInUse = new Set<string>();
  /** Oldest first. */
  private readonly waiting = new Set<{ deadline: number }>();
  private nextReaderCheck = 0;
  private evictions = 0;
  private closed = false;

  constructor(
    private readonly environment: Environment,
    private readonly context: DriverContext,
    private readonly maxSize: number,
  ) {
    this.table = environment.table;
    this.addresses = new Addresses(context.prefix);
  }

  async read(keys: readonly string[]): Promise<(StoredRecord | undefined)[]> {
    this.seeLatest();
    const now = this.context.clock.now();
    return keys.map((key) => {
      const value = this.table.getBinary(this.addresses.row(key));
      const row = value && unpackRow(value);
      if (!row || row.expiresAt <= now) return undefined;
      const record = this.context.codec.decode(key, row.bytes);
      if (record.kind === 'scope' && this.scopesInUse.size < MOST_SCOPES_NOTED) {
        this.scopesInUse.add(key);
      }
      return record;
    });
  }

  write(writes: readonly RecordWrite[]): Promise<void> {
    return this.transact((ledger) => {
      for (const { key, record } of writes) this.put(ledger, key, record);
    });
  }

  swap(swaps: readonly RecordSwap[]): Promise<boolean[]> {
    return this.transact((ledger) =>
      swaps.map(({ key, expected, record }) => {
        const address = this.addresses.row(key);
        const row = ledger.get(address);
        const isLive = row && row.expiresAt > ledger.now;
        if ((isLive ? this.context.codec.idOf(row.bytes) : undefined) !== expected) return false;
        if (record) this.put(ledger, key, record);
        else ledger.remove(address);
        return true;
      }),
    );
  }

  remove(keys: readonly string[]): Promise<void> {
    return this.transact((ledger) => {
      for (const key of keys) ledger.remove(this.addresses.row(key));
    });
  }

  async *list(prefix: string): AsyncGenerator<string[]> {
    const range = { ...this.addresses.rowsUnder(prefix, PAGE_SIZE) };
    for (;;) {
      this.seeLatest();
      const page = [...this.table.getKeys(range)];
      if (page.length === 0) return;
      range.start = Buffer.concat([page.at(-1)!, Buffer.of(0)]);
      yield page
        .map((at) => this.addresses.keyAt(at) ?? unpackRow(this.table.getBinary(at)!).longKey)
        .filter((key) => key.startsWith(prefix));
      await nextTurn();
    }
  }

  async *prune(prefix: string): AsyncGenerator<number> {
    for await (const keys of this.list(prefix)) {
      yield this.transact((ledger) => {
        const expired = keys
          .map((key) => this.addresses.row(key))
          .filter((address) => (ledger.get(address)?.expiresAt ?? Infinity) <= ledger.now);
        for (const address of expired) ledger.remove(address);
        return expired.length;
      });
    }
  }

  async usage(): Promise<StoreUsage> {
    this.seeLatest();
    const { records, bytes } = this.ledger();
    return { records, bytes, limit: this.maxSize, evictions: this.evictions };
  }

  async client(): Promise<unknown> {
    return this.environment.client;
  }

  async close(): Promise<void> {
    if (this.closed) return;
    this.closed = true;
    await within(systemClock, CLOSING_TIME, this.environment.release());
  }

  /** The client keeps a snapshot until a timer fires, and would miss other processes' commits. */
  private seeLatest(): void {
    this.checkOpen();
    this.table.resetReadTxn();
  }

  private async transact<T>(work: (ledger: Ledger) => T): Promise<T> {
    this.checkOpen();
    const [oldest] = this.waiting;
    if (oldest) checkDeadline(oldest);
    const call = { deadline: performance.now() + this.context.timeout };
    this.waiting.add(call);
    try {
      // A child transaction is undone if its work throws.
      const committed = await this.table.childTransaction(() => {
        this.checkOpen();
        checkDeadline(call);
        this.dropDeadReaders();
        const ledger = this.ledger();
        this.renewScopes(ledger);
        const result = work(ledger);
        ledger.save();
        return { result, evictions: ledger.evictions };
      });
      this.evictions += committed.evictions;
      return committed.result;
    } catch (error) {
      throw afterFailure(this.table, error);
    } finally {
      this.waiting.delete(call);
    }
  }

  private put(ledger: Ledger, key: string, record: StoredRecord): void {
    const address = this.addresses.row(key);
    ledger.put(address, {
      expiresAt: record.expiresAt,
      pinned: record.kind === 'lock' || record.kind === 'lease',
      longKey: isLong(address) ? key : '',
      bytes: this.context.codec.encode(record),
    });
  }

  private renewScopes(ledger: Ledger): void {
    for (const key of this.scopesInUse) {
      this.scopesInUse.delete(key);
      ledger.renew(this.addresses.row(key));
    }
  }

  /** The snapshot of a killed process keeps pages from being used again, and the file would grow. */
  private dropDeadReaders(): void {
    if (performance.now() < this.nextReaderCheck) return;
    this.nextReaderCheck = performance.now() + READER_CHECK_INTERVAL;
    this.environment.client.readerCheck();
  }

  private ledger(): Ledger {
    return new Ledger(this.table, this.addresses, this.maxSize, this.context.clock.now());
  }

  private checkOpen(): void {
    if (this.closed) throw new Error('The store is closed.');
  }
}

function checkDeadline({ deadline }: { deadline: number }): void {
  if (performance.now() > deadline) throw new Error('The write lock was not free in time.');
}
