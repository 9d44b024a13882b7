/** Writes a statement at the moment that it is sent. `bind` gives the SQL for a value. */
export type Statement = (bind: Bind) => string;
export type Bind = (value: Buffer | number) => string;

export interface Result {
  readonly rows: readonly Record<string, unknown>[];
  /** The rows that an INSERT, UPDATE or DELETE applied to. */
  readonly count: number;
}

export type Run = (statement: Statement) => Promise<Result>;

/** The way to one database. Each statement is a transaction of its own. */
export interface Link {
  /** The client library's object. */
  readonly client: unknown;
  /** Asks `checkWanted`, which may throw, after each wait and before it sends anything. */
  run(statement: Statement, checkWanted: () => void): Promise<Result>;
  close(): Promise<void>;
}

/** SQLite's libraries give a blob as an `ArrayBuffer` or a `Uint8Array`. */
export function bytesOf(column: unknown): Buffer {
  return Buffer.isBuffer(column) ? column : Buffer.from((column ?? '') as Uint8Array);
}
