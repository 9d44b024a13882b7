import type { Clock } from './clock.js';

/**
 * What a driver may know about a record. The rest is the engine's: keep the object as it is, or
 * turn it into bytes and back with the {@link RecordCodec}.
 */
export interface StoredRecord {
  /** Tells this record from every other that was ever stored under the key. */
  readonly id: string;
  /** A driver that evicts must spare a `lock`. */
  readonly kind: 'entry' | 'counter' | 'lease' | 'hint' | 'scope' | 'lock' | 'damaged';
  /** When the record must be gone, on the context's clock; `Infinity` for never. */
  readonly expiresAt: number;
}

export interface RecordWrite {
  readonly key: string;
  readonly record: StoredRecord;
}

export interface RecordSwap {
  readonly key: string;
  /** The id that must be under the key; `undefined` if the key must be absent or expired. */
  readonly expected: string | undefined;
  /** What takes its place; `undefined` removes it. */
  readonly record: StoredRecord | undefined;
}

/** Where an encoded record has its id, as Latin-1 text, for stores that compare it themselves. */
export const RECORD_ID_OFFSET = 1;
export const RECORD_ID_LENGTH = 16;

export interface RecordCodec {
  encode(record: StoredRecord): Buffer;
  /** Never throws: bytes that make no sense become a `damaged` record, which can be swapped. */
  decode(key: string, bytes: Buffer): StoredRecord;
  /** The `id` that `decode` would give. */
  idOf(bytes: Buffer): string;
  /** Roughly the bytes of memory that the record object holds on to. */
  sizeOf(record: StoredRecord): number;
}

export interface DriverContext {
  readonly codec: RecordCodec;
  readonly clock: Clock;
  /** Every key that this manager uses starts with it. */
  readonly prefix: string;
  /** The deadline of one call, in milliseconds. The engine enforces it. */
  readonly timeout: number;
  /** For a driver that keeps objects, to say that it dropped a live record to make room. */
  readonly onEviction?: (key: string, record: StoredRecord) => void;
}

export interface StoreUsage {
  /** Records of every kind, Hoard's own included. */
  readonly records?: number;
  readonly bytes?: number;
  /** The bytes that the store may grow to. */
  readonly limit?: number;
  /** Records dropped to make room, since the server or this driver started. */
  readonly evictions?: number;
}

/** `false` if the change was made, but the driver has yet to remove a copy of the old record. */
export type Confirmation = void | false;

export interface BusMessage {
  /** Changes whenever the numbering starts again. */
  readonly series: string;
  /** Counts the published messages. An echo has the number of the latest. */
  readonly number: number;
  readonly isEcho: boolean;
  readonly text: string;
}

/** Carries messages between the processes that use one prefix. It may lose any of them. */
export interface Bus {
  /** Atomically takes the next number and sends the message to every listener. */
  publish(text: string): Promise<void>;
  /** Subscribes if need be, then sends the text to this listener alone, behind earlier messages. */
  echo(text: string): Promise<void>;
  close(): Promise<void>;
}

/**
 * An open store. Keys are well-formed strings of any length and any characters. A call is never
 * given an empty list. A call that fails rejects, and is never sent again by the driver.
 */
export interface Driver {
  /** The records in the order of their keys; `undefined` for one that is absent or expired. */
  read(keys: readonly string[]): Promise<(StoredRecord | undefined)[]>;
  /** A key can occur twice; the later write wins. */
  write(writes: readonly RecordWrite[]): Promise<Confirmation>;
  /** Each swap is atomic by itself, and answers whether it happened. A key can occur twice. */
  swap(swaps: readonly RecordSwap[]): Promise<boolean[]>;
  remove(keys: readonly string[]): Promise<Confirmation>;
  /** Closes what the driver opened, promptly also when the store is down. */
  close(): Promise<void>;

  /** True if nobody can see one `remove` half done. */
  readonly removesAtomically?: boolean;
  /** For a store of several servers: names the one that has the key, such as `'10.0.0.1:6379'`. */
  serverOf?(key: string): string;
  /** For a store that can be the bus of a layered store. */
  openBus?(listener: (message: BusMessage) => void): Bus;
  /** The client library's object, for `manager.client()`. */
  client?(): Promise<unknown>;
  /**
   * A record that is at hand in this process, and not expired at `now`. `undefined` makes the engine
   * `read`. Where `head` and `tail` are given they add up to the key, and are quicker to look up.
   */
  peek?(key: string, now: number, head?: string, tail?: string): StoredRecord | undefined;
  /** Pages of the keys that start with `prefix`. Repeats, empty pages and expired keys are fine. */
  list?(prefix: string): AsyncIterable<readonly string[]>;
  /** Removes expired records under `prefix`, and yields how many after each short step. */
  prune?(prefix: string): AsyncIterable<number>;
  /**
   * Atomically adds to the stored counter and gives it the id `nextId`, provided that it differs
   * from `counter` in no more than id and count, and that the sum is a safe integer. Resolves to
   * the sum, or to `undefined` if it changed nothing.
   */
  increment?(
    key: string,
    counter: StoredRecord,
    by: number,
    nextId: string,
  ): Promise<number | undefined>;
  usage?(): Promise<StoreUsage>;
}

/** What a driver factory returns. It opens nothing: each manager opens an instance of its own. */
export interface DriverRecipe {
  /** Names the kind of store in messages, such as `'redis'`. */
  readonly name: string;
  /**
   * `'bytes'`, the default, if the driver encodes records. A driver that keeps the objects says
   * whether callers get copies of a value or the value itself; its calls have no deadline.
   */
  readonly keeps?: 'bytes' | 'copies' | 'references';
  /**
   * Who can share the store: by default `'network'` if it keeps bytes, else `'process'`. An upper
   * layer that reaches less far than the last one learns of changes from the bus.
   */
  readonly reach?: 'process' | 'host' | 'network';
  /** True if its driver has `openBus`. */
  readonly carriesMessages?: boolean;
  /**
   * `false` if a swap is atomic only among the callers in this process. The promise then holds
   * within one process only.
   */
  readonly atomic?: boolean;
  /** The store's own limit on one encoded record, in bytes. The driver is never given a larger. */
  readonly maxRecordSize?: number;
  /** May load a client library, but must not wait for the network: it has no deadline. */
  open(context: DriverContext): Driver | Promise<Driver>;
}

export function reachOf({
  reach,
  keeps = 'bytes',
}: DriverRecipe): NonNullable<DriverRecipe['reach']> {
  return reach ?? (keeps === 'bytes' ? 'network' : 'process');
}
