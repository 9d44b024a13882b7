import type { LmdbTable, Range } from './lmdb-client.js';
import { type Addresses, packNumbers, packRow, type Row, unpackRow } from './table-format.js';

const PAGE = 4096;
/** Node headers, and the keys of a row's two index entries. */
const ROW_OVERHEAD = 80;
/** The rest of the bound is for the pages that transactions copy, and for gaps between rows. */
const SHARE_FOR_ROWS = 0.6;
const EXPIRED_PER_WRITE = 2;

/** The rows of one prefix, with their indexes and totals, for the span of one transaction. */
export class Ledger {
  bytes: number;
  records: number;
  /** The live rows that this transaction has dropped to make room. */
  evictions = 0;
  private serial: number;

  constructor(
    private readonly table: LmdbTable,
    private readonly addresses: Addresses,
    private readonly limit: number,
    readonly now: number,
  ) {
    const totals = table.getBinary(addresses.totals);
    [this.bytes, this.records, this.serial] = [0, 8, 16].map((at) => totals?.readDoubleBE(at) ?? 0);
  }

  get(address: Buffer): Row | undefined {
    const value = this.table.getBinary(address);
    return value && unpackRow(value);
  }

  /** Makes room first, so that the new row can take the pages of those that go. */
  put(address: Buffer, content: Omit<Row, 'serial'>): void {
    const row = { ...content, serial: ++this.serial };
    const value = packRow(row);
    const cost = costOf(address, value);
    this.remove(address);
    const expired = this.addresses.firstExpired(this.now);
    for (let left = EXPIRED_PER_WRITE; left > 0 && this.removeFirst(expired);) left--;
    while (this.bytes + cost > this.limit * SHARE_FOR_ROWS) {
      if (this.removeFirst(expired)) continue;
      if (!this.removeFirst(this.addresses.oldest())) {
        throw new Error('It is full of locks and running loads. Raise its "maxSize".');
      }
      this.evictions++;
    }
    this.table.putSync(address, value);
    for (const index of this.addresses.indexesOf(row)) this.table.putSync(index, address);
    this.bytes += cost;
    this.records++;
  }

  /** Moves a row to the back of the line for eviction, unless it is near there already. */
  renew(address: Buffer): void {
    const row = this.get(address);
    if (row && this.serial - row.serial > this.records / 8) this.put(address, row);
  }

  remove(address: Buffer): void {
    const value = this.table.getBinary(address);
    if (!value) return;
    for (const index of this.addresses.indexesOf(unpackRow(value))) this.table.removeSync(index);
    this.table.removeSync(address);
    this.bytes -= costOf(address, value);
    this.records--;
  }

  save(): void {
    this.table.putSync(this.addresses.totals, packNumbers(this.bytes, this.records, this.serial));
  }

  private removeFirst(range: Range): boolean {
    const [index] = [...this.table.getKeys(range)];
    if (!index) return false;
    this.remove(this.table.getBinary(index)!);
    // Already gone, unless someone else took its row away; the caller's loop must still advance.
    this.table.removeSync(index);
    return true;
  }
}

/** Small items share pages, which may be half empty. A large value has whole pages to itself. */
function costOf(address: Buffer, value: Buffer): number {
  const shared = 3 * address.length + ROW_OVERHEAD;
  if (address.length + value.length < PAGE / 2 - 32) return 2 * (shared + value.length);
  return 2 * shared + Math.ceil((value.length + 32) / PAGE) * PAGE;
}
