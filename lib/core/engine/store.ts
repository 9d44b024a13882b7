import { quote } from '../checks/describe.js';
import type { Clock } from '../clock.js';
import type { Driver, DriverRecipe, RecordSwap, RecordWrite } from '../driver.js';
import { StoreError } from '../errors.js';
import { TooLargeError } from '../values/size-limit.js';
import { ValueCodec } from '../values/value-codec.js';
import { Lanes } from './batcher.js';
import { Connection } from './connection.js';
import type { KeySpace, Slot } from './key-space.js';
import { isLayered, LAYERED, type LayeredContext, type LayeredDriver } from './layering.js';
import { encodedLength, RecordFormat } from './record-format.js';
import { type CacheRecord, isEntry, type Records } from './records.js';
import { Removals } from './removals.js';
import type { StoreSettings } from './store-settings.js';

export type { StoreSettings };

export type ReadMethod = 'read' | 'readAndCopy' | 'readCopies';

const MAX_UNDISCARDED = 1000;

/** One configured store, as the rest of the engine uses it: record by record, sent in batches. */
export class Store {
  readonly keys: KeySpace;
  readonly clock: Clock;
  readonly values: ValueCodec;
  readonly connection: Connection;
  readonly removals: Removals;
  readonly hasCopies: boolean;
  /** True if there are layers between this process and the last one. */
  readonly hasSharedCopies: boolean;
  /** The names of the drivers that can answer a read, by depth. */
  readonly layers: readonly string[];

  private readonly reads: Record<ReadMethod, Lanes<string, Records>>;
  private readonly writes = this.changeLanes((driver, all: RecordWrite[]) => driver.write(all));
  private readonly swaps = this.changeLanes((driver, all: RecordSwap[]) => driver.swap(all));
  /** Keys by id. Left in the store, they would keep callers waiting after it is back. */
  private readonly undiscarded = new Map<string, string>();

  constructor(
    readonly name: string,
    readonly recipe: DriverRecipe,
    readonly settings: StoreSettings,
  ) {
    const { keys, clock, reporter, storeTimeout: timeout } = settings;
    this.keys = keys;
    this.clock = clock;
    const values = (this.values = new ValueCodec(settings, recipe));
    const codec = new RecordFormat(values, (key, error) => this.reportDamage(key, error));
    const { prefix } = keys;
    const context: LayeredContext = {
      codec,
      clock,
      prefix,
      timeout,
      onEviction: (key, record) => this.countEviction(key, record as CacheRecord),
      store: name,
      keys,
      values,
      reporter,
    };
    this.connection = new Connection(name, recipe, context, reporter);
    this.connection.onRecovery = () => this.recover();
    this.removals = new Removals(this.connection, settings);
    this.hasCopies = isLayered(recipe);
    this.hasSharedCopies = isLayered(recipe) && recipe[LAYERED].hasSharedCopies;
    this.layers = isLayered(recipe) ? recipe[LAYERED].names : Array<string>(3).fill(recipe.name);
    const read = this.readLanes('read');
    const readAndCopy = isLayered(recipe) ? this.readLanes('readAndCopy') : read;
    const readCopies = new Lanes((wanted: string[]) => collect(wanted, this.readCopies));
    this.reads = { read, readAndCopy, readCopies };
  }

  /** A record that is at hand in this process, without a call. */
  peek(key: string, now: number, head?: string, tail?: string): CacheRecord | undefined {
    if (this.removals.backlog.has(key)) return undefined;
    return this.connection.driver?.peek?.(key, now, head, tail) as CacheRecord | undefined;
  }

  /** The result may also hold the records that other callers asked for in the same chunk. */
  read(keys: readonly string[], how: ReadMethod = 'read'): Promise<Records> {
    const lanes = this.reads[how];
    if (this.connection.driver?.serverOf) return this.readAcrossServers(keys, lanes);
    const chunk = lanes.join('');
    for (const key of keys) chunk.items.push(key);
    return chunk.result;
  }

  async readOne(key: string): Promise<CacheRecord | undefined> {
    return (await this.read([key])).get(key);
  }

  /** Resolves to `false` if the store has it, but a layer may still have the older record. */
  async write(key: string, record: CacheRecord): Promise<boolean> {
    const chunk = this.writes.join(this.connection.serverOf(key), this.checkedSize(record));
    chunk.items.push({ key, record });
    return (await chunk.result) !== false;
  }

  async swap(key: string, expected: string | undefined, record?: CacheRecord): Promise<boolean> {
    const chunk = this.swaps.join(this.connection.serverOf(key), this.checkedSize(record));
    const index = chunk.items.push({ key, expected, record }) - 1;
    return (await chunk.result)[index];
  }

  /** Removes a lease or a lock of this process, now or when the store is back. Never rejects. */
  async discard(key: string, id: string): Promise<void> {
    try {
      await this.swap(key, id);
    } catch {
      if (this.undiscarded.size < MAX_UNDISCARDED) this.undiscarded.set(id, key);
    }
  }

  /** Removes an entry or a scope, and says whether the store confirmed it. */
  invalidate(key: string): Promise<boolean> {
    return this.confirm(this.removals.remove([key]));
  }

  invalidateTags(tags: readonly string[]): Promise<boolean> {
    return this.confirm(this.removals.remove(tags.map((tag) => this.keys.tag(tag))));
  }

  /** After a write that failed with `error`: the key's older value must not stay in use. */
  async abandon(slot: Slot, error: unknown): Promise<false> {
    const { key } = slot;
    if (error instanceof StoreError) {
      // A store that has just failed would make the caller wait for a second deadline.
      this.removals.backlog.add([key]);
      this.removals.backlog.replay([key]).catch(() => undefined);
    } else {
      await this.invalidate(key).catch(() => false);
    }
    return this.bypassAt(slot, error) ?? false;
  }

  /** Whether a change reached every layer. If not, it rejects where the app wants that. */
  async confirm(change: Promise<boolean>): Promise<boolean> {
    const confirmed = await change.catch(this.bypass);
    if (confirmed === false) {
      this.bypass(new StoreError(`${this.connection.title()} made a change that a layer missed.`));
    }
    return confirmed ?? false;
  }

  /** Lets a call go on without the store if that is what failed and the app allows it. */
  readonly bypass = (error: unknown): undefined => {
    if (error instanceof StoreError && this.settings.onStoreError === 'bypass') return undefined;
    throw error;
  };

  /** As `bypass`, for a failure that counts as one of the slot's. */
  bypassAt({ meter }: Slot, error: unknown): undefined {
    if (meter) meter.counts.errors++;
    return this.bypass(error);
  }

  reportDamage(key: string, error: Error, meter = this.settings.figures.meterOf(key)): void {
    const { reporter } = this.settings;
    if (meter) meter.counts.errors++;
    reporter.emit('error', { error, store: this.name, key });
    reporter.warnOnce(error.message, `${error.message} First seen at ${quote(key)}.`);
  }

  /** Tags count towards a store's limit too, and one record past it would fail its whole batch. */
  private checkedSize(record: CacheRecord | undefined): number {
    const { storeLimit } = this.values;
    if (record && storeLimit.bytes < Infinity && encodedLength(record) > storeLimit.bytes) {
      throw new TooLargeError(storeLimit);
    }
    return isEntry(record) ? record.payload.size : 0;
  }

  private countEviction(key: string, record: CacheRecord): void {
    if (isEntry(record)) this.settings.figures.meterOf(key, record.owner)?.evict(key, record);
  }

  private recover(): void {
    const left = [...this.undiscarded];
    this.undiscarded.clear();
    for (const [id, key] of left) void this.discard(key, id);
    this.removals.backlog.flush().catch(() => undefined);
  }

  private async readAcrossServers(
    keys: readonly string[],
    lanes: Lanes<string, Records>,
  ): Promise<Records> {
    const records = new Map<string, CacheRecord | undefined>();
    await Promise.all(
      Array.from(this.connection.byServer(keys), async ([server, its]) => {
        const chunk = lanes.join(server);
        for (const key of its) chunk.items.push(key);
        const found = await chunk.result;
        for (const key of its) records.set(key, found.get(key));
      }),
    );
    return records;
  }

  /** Copies are served while the last layer is down, but not of what it has yet to remove. */
  private readonly readCopies = async (keys: string[]): Promise<unknown[]> => {
    const pending = keys.map((key) => this.removals.backlog.has(key));
    const driver = this.connection.driver ?? (await this.connection.open().catch(() => undefined));
    const copies = (await (driver as LayeredDriver | undefined)?.readCopies(keys)) ?? [];
    return copies.map((copy, index) => (pending[index] ? undefined : copy));
  };

  private readLanes(method: 'read' | 'readAndCopy'): Lanes<string, Records> {
    return new Lanes((wanted) =>
      collect(wanted, (keys) =>
        this.send(keys, false, (driver) => (driver as LayeredDriver)[method](keys)),
      ),
    );
  }

  private changeLanes<Change extends { key: string }, Result>(
    work: (driver: Driver, changes: Change[]) => Promise<Result>,
  ): Lanes<Change, Result> {
    return new Lanes((changes) => {
      const keys = changes.map(({ key }) => key);
      return this.send(keys, true, (driver) => work(driver, changes));
    });
  }

  private send<T>(
    keys: string[],
    isChange: boolean,
    work: (driver: Driver) => Promise<T>,
  ): Promise<T> {
    const call = (): Promise<T> => this.connection.call(work, { key: keys[0], isChange });
    return this.removals.backlog.size > 0 ? this.removals.catchUp(keys).then(call) : call();
  }
}

/** Reads each key once, however many callers want it. */
async function collect(
  wanted: string[],
  read: (keys: string[]) => Promise<unknown[]>,
): Promise<Records> {
  const records = new Map<string, CacheRecord | undefined>();
  for (const key of wanted) records.set(key, undefined);
  const keys = [...records.keys()];
  const found = (await read(keys)) as (CacheRecord | undefined)[];
  for (let index = 0; index < keys.length; index++) records.set(keys[index], found[index]);
  return records;
}
