import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Link, Result, Statement } from './link.js';

/** A database of better-sqlite3, libsql or `node:sqlite`. */
export interface SqliteClient {
  prepare(sql: string): unknown;
  exec(sql: string): unknown;
  close(): unknown;
}

interface Prepared {
  all(...values: unknown[]): Result['rows'];
  run(...values: unknown[]): { changes: number | bigint };
}

const MOST_PREPARED = 100;
/** The milliseconds of statements after which the event loop gets a turn. */
const LONGEST_STRETCH = 10;

export class SqliteLink implements Link {
  private readonly prepared = new Map<string, Prepared>();
  private configured: boolean;
  private stretch = 0;
  private turn: Promise<void> | undefined;

  constructor(
    readonly client: SqliteClient,
    private readonly owned: boolean,
  ) {
    this.configured = !owned;
  }

  async run(statement: Statement, checkWanted: () => void): Promise<Result> {
    while (this.stretch > LONGEST_STRETCH) await this.turn;
    checkWanted();
    const start = performance.now();
    try {
      if (!this.configured) this.configure();
      return this.execute(statement);
    } finally {
      this.stretch += performance.now() - start;
      this.turn ??= nextTurn().then(() => {
        this.stretch = 0;
        this.turn = undefined;
      });
    }
  }

  async close(): Promise<void> {
    this.prepared.clear();
    if (this.owned) this.client.close();
  }

  /** SQLite's own wait for a busy database would block the event loop, so the caller retries. */
  private configure(): void {
    for (const setting of ['busy_timeout = 0', 'journal_mode = WAL', 'synchronous = NORMAL']) {
      this.client.exec(`PRAGMA ${setting}`);
    }
    this.configured = true;
  }

  private execute(statement: Statement): Result {
    const values: unknown[] = [];
    const sql = statement((value) => (values.push(value), '?'));
    // libsql takes a lone Buffer for named parameters, and `node:sqlite` does so with an array.
    const args = 'pragma' in this.client ? [values] : values;
    const prepared = this.prepared.get(sql) ?? (this.client.prepare(sql) as Prepared);
    // It is kept only if it succeeds, and goes to the end of the line for eviction.
    this.prepared.delete(sql);
    const reads = sql.startsWith('SELECT');
    const result = this.withLock(reads, () =>
      reads
        ? { rows: prepared.all(...args), count: 0 }
        : { rows: [], count: Number(prepared.run(...args).changes) },
    );
    this.prepared.set(sql, prepared);
    if (this.prepared.size > MOST_PREPARED)
      this.prepared.delete(this.prepared.keys().next().value!);
    return result;
  }

  /**
   * libsql leaves a prepared statement active when it meets a busy database, and from then on the
   * connection commits nothing. Its `exec` does not, so that takes the lock first.
   */
  private withLock(reads: boolean, work: () => Result): Result {
    const client = this.client as SqliteClient & { readonly inTransaction?: boolean };
    const isLibsql = 'syncUntil' in client;
    if (!isLibsql || client.inTransaction) return work();
    try {
      client.exec(reads ? 'BEGIN; PRAGMA schema_version' : 'BEGIN IMMEDIATE');
      const result = work();
      client.exec('COMMIT');
      return result;
    } finally {
      if (client.inTransaction) client.exec('ROLLBACK');
    }
  }
}
