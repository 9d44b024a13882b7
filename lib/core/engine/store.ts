import { quote } from '../checks/describe.js';
import type { Clock } from '../clock.js';
import type { Driver, DriverRecipe, RecordSwap, RecordWrite } from '../driver.js';
import { StoreError } from '../errors.js';
import type { Reporter } from '../reporter.js';
import { TooLargeError } from '../values/size-limit.js';
import { ValueCodec } from '../values/value-codec.js';
import type { ValueSettings } from '../values/value-settings.js';
import { Batcher } from './batcher.js';
import { Connection } from './connection.js';
import type { KeySpace } from './key-space.js';
import { encodedLength, RecordFormat } from './record-format.js';
import { type CacheRecord, isEntry, type Records } from './records.js';

/** What all the stores of one manager have in common. */
export interface StoreSettings extends ValueSettings {
  readonly keys: KeySpace;
  readonly clock: Clock;
  readonly reporter: Reporter;
  readonly storeTimeout: number;
  readonly onStoreError: 'bypass' | 'throw';
}

/** One configured store, as the rest of the engine uses it: record by record, sent in batches. */
export class Store {
  readonly keys: KeySpace;
  readonly clock: Clock;
  readonly values: ValueCodec;
  readonly connection: Connection;

  private readonly reads = this.batcher(readRecords);
  private readonly writes = this.batcher((driver, writes: RecordWrite[]) => driver.write(writes));
  private readonly swaps = this.batcher((driver, swaps: RecordSwap[]) => driver.swap(swaps));
  private readonly removals = this.batcher((driver, keys: string[]) => driver.remove(keys));

  constructor(
    readonly name: string,
    readonly recipe: DriverRecipe,
    readonly settings: StoreSettings,
  ) {
    const { keys, clock, reporter, storeTimeout: timeout } = settings;
    this.keys = keys;
    this.clock = clock;
    this.values = new ValueCodec(settings, recipe);
    const codec = new RecordFormat(this.values, (key, error) => this.reportDamage(key, error));
    const context = { codec, clock, prefix: keys.prefix, timeout };
    this.connection = new Connection(name, recipe, context, reporter);
  }

  /** A record that is at hand in this process, without a call. */
  peek(key: string): CacheRecord | undefined {
    return this.connection.driver?.peek?.(key) as CacheRecord | undefined;
  }

  /** The result also holds the records that other callers asked for in the same chunk. */
  read(keys: readonly string[]): Promise<Records> {
    const chunk = this.reads.join();
    for (const key of keys) chunk.items.push(key);
    return chunk.result;
  }

  async readOne(key: string): Promise<CacheRecord | undefined> {
    return (await this.read([key])).get(key);
  }

  async write(key: string, record: CacheRecord): Promise<void> {
    const chunk = this.writes.join(this.checkedSize(record));
    chunk.items.push({ key, record });
    return chunk.result;
  }

  async swap(key: string, expected: string | undefined, record?: CacheRecord): Promise<boolean> {
    const chunk = this.swaps.join(this.checkedSize(record));
    const index = chunk.items.push({ key, expected, record }) - 1;
    return (await chunk.result)[index];
  }

  /** Removes an entry or a scope, and says whether the store confirmed it. */
  async invalidate(key: string): Promise<boolean> {
    const chunk = this.removals.join();
    chunk.items.push(key);
    return this.confirm(chunk.result);
  }

  /** Rule 4: the epoch goes no later than the tags, or a load could miss both. */
  async invalidateTags(tags: readonly string[]): Promise<boolean> {
    const tagKeys = tags.map((tag) => this.keys.tag(tag));
    const removal = this.connection.call(async (driver) => {
      if (driver.removesAtomically) return driver.remove([this.keys.epoch, ...tagKeys]);
      await driver.remove([this.keys.epoch]);
      await driver.remove(tagKeys);
    });
    return this.confirm(removal);
  }

  /** After a write that failed with `error`: the key's older value must not stay in use. */
  async abandon(key: string, error: unknown): Promise<false> {
    const removal = this.invalidate(key).catch(() => false);
    // A store that has just failed would make the caller wait for a second deadline.
    if (!(error instanceof StoreError)) await removal;
    return this.bypass(error) ?? false;
  }

  /** Lets a call go on without the store if that is what failed and the app allows it. */
  readonly bypass = (error: unknown): undefined => {
    if (error instanceof StoreError && this.settings.onStoreError === 'bypass') return undefined;
    throw error;
  };

  reportDamage(key: string, error: Error): void {
    const { reporter } = this.settings;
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

  private async confirm(removal: Promise<void>): Promise<boolean> {
    return (await removal.then(() => true, this.bypass)) ?? false;
  }

  private batcher<Item, Result>(
    send: (driver: Driver, items: Item[]) => Promise<Result>,
  ): Batcher<Item, Result> {
    return new Batcher(() => {
      const deadline = this.connection.newDeadline();
      return (items) => this.connection.call((driver) => send(driver, items), deadline);
    });
  }
}

async function readRecords(driver: Driver, wanted: string[]): Promise<Records> {
  const records = new Map<string, CacheRecord | undefined>();
  for (const key of wanted) records.set(key, undefined);
  const keys = [...records.keys()];
  const found = (await driver.read(keys)) as (CacheRecord | undefined)[];
  for (let index = 0; index < keys.length; index++) records.set(keys[index], found[index]);
  return records;
}
