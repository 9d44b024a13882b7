import { Dialect, foundIn, type Setback } from './dialect.js';
import type { Bind, Run, Statement } from './link.js';
import type { Address, Expecting, Row } from './rows.js';

/** "Hoard" in ASCII. */
const CREATION_LOCK = 0x48_6f_61_72_64;
const SETBACKS: Readonly<Record<string, Setback>> = {
  '42P01': 'missing table',
  '40001': 'contention',
  '40P01': 'contention',
};

/** Every statement locks rows in key order: PostgreSQL takes a second to notice a deadlock. */
export class PostgresDialect extends Dialect {
  /** One transaction under a lock, since IF NOT EXISTS alone fails when two run at once. */
  creation(): string[] {
    const { table, index, key, longKey, record, expiresAt } = this.names;
    return [
      `SELECT pg_advisory_xact_lock(${CREATION_LOCK}); ` +
        `CREATE TABLE IF NOT EXISTS ${table} (${key} bytea PRIMARY KEY, ` +
        `${expiresAt} double precision NOT NULL, ${longKey} bytea, ${record} bytea NOT NULL); ` +
        `CREATE INDEX IF NOT EXISTS ${index} ON ${table} (${expiresAt})`,
    ];
  }

  setbackOf({ code = '' }: { code?: string }): Setback | undefined {
    return SETBACKS[code];
  }

  add(run: Run, rows: readonly Row[]): Promise<boolean[]> {
    return this.changed(run, rows, (bind) => this.overwriteExpired(bind, rows));
  }

  override replace(run: Run, rows: readonly (Row & Expecting)[]): Promise<boolean[]> {
    const { table, key, record, expiresAt } = this.names;
    return this.changed(run, rows, (bind) => {
      const held = this.lockExpected(
        bind,
        'k, id, r, e',
        rows.map((row) => [row.key, row.expected, row.record, row.expiresAt]),
      );
      return `UPDATE ${table} AS t SET ${record} = held.r, ${expiresAt} = held.e FROM ${held} WHERE t.${key} = held.k`;
    });
  }

  override take(run: Run, rows: readonly (Address & Expecting)[]): Promise<boolean[]> {
    const { table, key } = this.names;
    return this.changed(run, rows, (bind) => {
      const held = this.lockExpected(
        bind,
        'k, id',
        rows.map((row) => [row.key, row.expected]),
      );
      return `DELETE FROM ${table} AS t USING ${held} WHERE t.${key} = held.k`;
    });
  }

  protected override deleteWhere(condition: string): string {
    const { table, key } = this.names;
    const held = `SELECT ${key} FROM ${table} WHERE ${condition} ORDER BY 1 FOR UPDATE`;
    return super.deleteWhere(`${key} = ANY (ARRAY(${held}))`);
  }

  private lockExpected(bind: Bind, columns: string, tuples: (Buffer | number)[][]): string {
    const { table, key, record } = this.names;
    const values = tuples.map((tuple) => `(${tuple.map(bind).join()})`).join();
    return (
      `(SELECT w.* FROM ${table} AS s JOIN (VALUES ${values}) AS w (${columns}) ON s.${key} = w.k ` +
      `WHERE ${this.idIn(`s.${record}`)} = w.id AND s.${this.isLive(bind)} ` +
      'ORDER BY w.k FOR UPDATE OF s) AS held'
    );
  }

  private async changed(
    run: Run,
    addresses: readonly Address[],
    change: Statement,
  ): Promise<boolean[]> {
    const { rows } = await run((bind) => `${change(bind)} RETURNING t.${this.names.key} AS k`);
    return foundIn(rows, addresses);
  }
}
