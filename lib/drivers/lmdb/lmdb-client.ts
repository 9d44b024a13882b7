/** The root database that `open` of the `lmdb` package returns. */
export interface LmdbClient {
  openDB(options: { name: string; encoding: 'binary'; keyEncoding: 'binary' }): unknown;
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
  }) as LmdbTable;
}
