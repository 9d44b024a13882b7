/** The root database that `open` of the `lmdb` package returns. */
export interface LmdbClient {
  openDB(options: {
    name: string;
    encoding: 'binary';
    keyEncoding: 'binary';
    compression: false;
  }): unknown;
  readerCheck(): unknown;
  close(): Promise<void>;
}

export interface Range {
  readonly start: Buffer;
  readonly end: Buffer;
  readonly limit: number;
}

/** What Hoard uses of a named database with binary keys and values. */
export interface LmdbTable {
  getBinary(key: Buffer): Buffer | undefined;
  getKeys(range: Range): Iterable<Buffer>;
  putSync(key: Buffer, value: Buffer): unknown;
  removeSync(key: Buffer): unknown;
  childTransaction<T>(work: () => T): Promise<T>;
  resetReadTxn(): void;
}

export function openTable(client: LmdbClient): LmdbTable {
  return client.openDB({
    name: 'hoard-v1',
    encoding: 'binary',
    keyEncoding: 'binary',
    // Else it follows the root database, and a process that opens the path could not read it.
    compression: false,
  }) as LmdbTable;
}

/** Tidies up what the client leaves behind when a commit fails, and gives the error to report. */
export function afterFailure(table: LmdbTable, error: unknown): unknown {
  if (!handleCommitError(error)) return error;
  // Closing waits until the latest commit is flushed, which a failed one never is.
  table.childTransaction(() => undefined).catch(handleCommitError);
  return new Error('A commit failed. Check that the disk has room.');
}

/** The client prints the reason, and also rejects a promise of its own with it. */
function handleCommitError(error: unknown): boolean {
  const { commitError } = error as { commitError?: Promise<never> };
  commitError?.catch(() => undefined);
  return commitError !== undefined;
}
