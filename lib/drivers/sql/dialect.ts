import type { Clock } from '../../core/clock.js';
import { RECORD_ID_LENGTH, RECORD_ID_OFFSET } from '../../core/driver.js';
import { type Bind, bytesOf, type Run, type Statement } from './link.js';
import { type Address, type Expecting, labelOf, rangeOf, type Row } from './rows.js';
import type { Names } from './table-options.js';

/** A failure after which the statement has changed nothing, and can be sent again. */
export type Setback = 'missing table' | 'contention';

/** The SQL that the databases share. In a statement, `k` is a key and `r` a record. */
export abstract class Dialect {
  constructor(
    protected readonly names: Names,
    protected readonly clock: Clock,
  ) {}

  /** Must be safe when several processes run them at once. */
  abstract creation(): string[];
  abstract setbackOf(error: object): Setback | undefined;
  /** Stores each row whose key is absent or expired, and says which. */
  abstract add(run: Run, rows: readonly Row[]): Promise<boolean[]>;

  /** Stores each row over the live record that it expects, and says which. */
  replace(run: Run, rows: readonly (Row & Expecting)[]): Promise<boolean[]> {
    const { table, record, expiresAt } = this.names;
    return oneByOne(run, rows, (row) => (bind) => {
      const changes = `${record} = ${bind(row.record)}, ${expiresAt} = ${bind(row.expiresAt)}`;
      return `UPDATE ${table} SET ${changes} WHERE ${this.isExpected(bind, row)}`;
    });
  }

  /** Removes each live record that is the expected one, and says which. */
  take(run: Run, rows: readonly (Address & Expecting)[]): Promise<boolean[]> {
    const { table } = this.names;
    return oneByOne(
      run,
      rows,
      (row) => (bind) => `DELETE FROM ${table} WHERE ${this.isExpected(bind, row)}`,
    );
  }

  /** Says which keys are absent or expired. */
  async vacant(run: Run, addresses: readonly Address[]): Promise<boolean[]> {
    const { table, key } = this.names;
    const { rows } = await run(
      (bind) => `SELECT ${key} AS k FROM ${table} WHERE ${this.isLiveAmong(bind, addresses)}`,
    );
    return foundIn(rows, addresses).map((found) => !found);
  }

  read(addresses: readonly Address[]): Statement {
    const { table, key, record } = this.names;
    return (bind) =>
      `SELECT ${key} AS k, ${record} AS r FROM ${table} WHERE ${this.isLiveAmong(bind, addresses)}`;
  }

  write(rows: readonly Row[]): Statement {
    return (bind) => `${this.insert(bind, rows)} ${this.overwriting()}`;
  }

  remove(addresses: readonly Address[]): Statement {
    return (bind) => this.deleteWhere(this.isAmong(bind, addresses));
  }

  /** Tests the expiry itself, since a key may have been written again after it was picked. */
  removeExpired(addresses: readonly Address[]): Statement {
    return (bind) =>
      this.deleteWhere(`${this.isAmong(bind, addresses)} AND ${this.isExpired(bind)}`);
  }

  findExpired(prefix: Buffer, limit: number): Statement {
    const { table, key, expiresAt } = this.names;
    return (bind) =>
      `SELECT ${key} AS k FROM ${table} AS t WHERE ${this.isExpired(bind)} ` +
      `AND ${this.hasPrefix(bind, prefix)} ORDER BY t.${expiresAt} LIMIT ${limit}`;
  }

  list(prefix: Buffer, after: Buffer | undefined, limit: number): Statement {
    const { table, key, longKey } = this.names;
    return (bind) =>
      `SELECT ${key} AS k, ${longKey} AS whole FROM ${table} AS t ` +
      `WHERE ${this.isUnder(bind, prefix, after)} ORDER BY t.${key} LIMIT ${limit}`;
  }

  usage(prefix: Buffer): Statement {
    const { table, key, record } = this.names;
    return (bind) =>
      `SELECT count(*) AS records, sum(length(${key}) + length(${record})) AS bytes ` +
      `FROM ${table} WHERE ${this.isUnder(bind, prefix)}`;
  }

  protected insert(bind: Bind, rows: readonly Row[]): string {
    const { table, key, longKey, record, expiresAt } = this.names;
    const tuples = rows.map(
      (row) =>
        `(${bind(row.key)}, ${row.longKey ? bind(row.longKey) : 'NULL'}, ` +
        `${bind(row.record)}, ${bind(row.expiresAt)})`,
    );
    return `${this.insertInto(table)} (${key}, ${longKey}, ${record}, ${expiresAt}) VALUES ${tuples.join()}`;
  }

  /** The alias keeps a table that is itself called `excluded` apart. */
  protected insertInto(table: string): string {
    return `INSERT INTO ${table} AS t`;
  }

  protected overwriting(): string {
    const { key, record, expiresAt } = this.names;
    return `ON CONFLICT (${key}) DO UPDATE SET ${record} = excluded.${record}, ${expiresAt} = excluded.${expiresAt}`;
  }

  protected overwriteExpired(bind: Bind, rows: readonly Row[]): string {
    return `${this.write(rows)(bind)} WHERE t.${this.isExpired(bind)}`;
  }

  protected deleteWhere(condition: string): string {
    return `DELETE FROM ${this.names.table} WHERE ${condition}`;
  }

  protected idIn(record: string): string {
    return `substr(${record}, ${RECORD_ID_OFFSET + 1}, ${RECORD_ID_LENGTH})`;
  }

  protected isLive(bind: Bind): string {
    return `${this.names.expiresAt} > ${bind(this.clock.now())}`;
  }

  private isExpired(bind: Bind): string {
    return `${this.names.expiresAt} <= ${bind(this.clock.now())}`;
  }

  private isAmong(bind: Bind, addresses: readonly Address[]): string {
    return `${this.names.key} IN (${addresses.map(({ key }) => bind(key)).join()})`;
  }

  private isLiveAmong(bind: Bind, addresses: readonly Address[]): string {
    return `${this.isAmong(bind, addresses)} AND ${this.isLive(bind)}`;
  }

  /** As hex, since SQLite and its libraries turn an empty blob into NULL. */
  private isExpected(bind: Bind, row: Address & Expecting): string {
    const id = this.idIn(this.names.record);
    return `${this.isLiveAmong(bind, [row])} AND hex(${id}) = hex(${bind(row.expected)})`;
  }

  private hasPrefix(bind: Bind, prefix: Buffer): string {
    const { key, longKey } = this.names;
    return `substr(coalesce(${longKey}, ${key}), 1, ${prefix.length}) = ${bind(prefix)}`;
  }

  /** As `hasPrefix`, in a form that can use the primary key. */
  private isUnder(bind: Bind, prefix: Buffer, after?: Buffer): string {
    const { key } = this.names;
    const { start, end } = rangeOf(prefix);
    const from = after ? `${key} > ${bind(after)}` : `${key} >= ${bind(start)}`;
    return `${from} AND ${key} < ${bind(end)} AND ${this.hasPrefix(bind, prefix)}`;
  }
}

/** For a database that tells how many rows a statement changed, but not which. */
export function oneByOne<Item>(
  run: Run,
  items: readonly Item[],
  statementFor: (item: Item) => Statement,
): Promise<boolean[]> {
  return Promise.all(items.map(async (item) => (await run(statementFor(item))).count > 0));
}

export function foundIn(
  rows: readonly Record<string, unknown>[],
  addresses: readonly Address[],
): boolean[] {
  const found = new Set(rows.map(({ k }) => labelOf(bytesOf(k))));
  return addresses.map(({ key }) => found.has(labelOf(key)));
}
