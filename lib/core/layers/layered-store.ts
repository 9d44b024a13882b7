import type { Confirmation, Driver, RecordSwap, RecordWrite, StoredRecord } from '../driver.js';
import type { LayeredContext, LayeredDriver } from '../engine/layering.js';
import { Deadlines } from '../engine/outages/deadline.js';
import { type CacheRecord, isEntry } from '../engine/records.js';
import { type Found, isCopyable } from './copies.js';
import { type LayerPlan, UpperLayers } from './upper-layers.js';

const MAX_UNCOPIED_IDS = 2000;

/** The last layer decides everything, and its failures are the store's. The others hold copies. */
export class LayeredStore implements LayeredDriver {
  readonly removesAtomically: Driver['removesAtomically'];
  declare readonly serverOf: Driver['serverOf'];
  declare readonly client: Driver['client'];
  declare readonly usage: Driver['usage'];
  declare readonly increment: Driver['increment'];
  declare readonly list: Driver['list'];
  declare readonly prune: Driver['prune'];

  private readonly upper: UpperLayers;
  private readonly deadlines: Deadlines;
  /** Of this process's leases and locks, which can be replaced without telling any other layer. */
  private readonly uncopiedIds = new Set<string>();

  private constructor(
    private readonly last: Driver,
    plan: LayerPlan,
    private readonly context: LayeredContext,
  ) {
    this.deadlines = new Deadlines(context.clock, context.timeout);
    this.upper = new UpperLayers(plan, context, (keys) => this.timed(last.remove(keys), keys[0]));
    this.removesAtomically = last.removesAtomically;
    const whole = last as Required<Driver>;
    if (last.serverOf) this.serverOf = (key) => whole.serverOf(key);
    if (last.client) this.client = () => this.timed(whole.client());
    if (last.usage) this.usage = () => this.timed(whole.usage());
    if (last.increment) this.increment = (...args) => this.timed(whole.increment(...args), args[0]);
    if (last.list) this.list = (prefix) => this.timedSteps(whole.list(prefix));
    if (last.prune) this.prune = (prefix) => this.timedSteps(whole.prune(prefix));
  }

  static async open(plan: LayerPlan, context: LayeredContext): Promise<LayeredStore> {
    const last = await plan.last.open(context);
    let store: LayeredStore | undefined;
    try {
      store = new LayeredStore(last, plan, context);
      await store.upper.start();
      return store;
    } catch (error) {
      await (store ?? last).close();
      throw error;
    }
  }

  peek(key: string, now: number, head?: string, tail?: string): StoredRecord | undefined {
    return this.upper.peek(key, now, head, tail);
  }

  read(keys: readonly string[]): Promise<(StoredRecord | undefined)[]> {
    return this.timed(this.last.read(keys), keys[0]);
  }

  readAndCopy(keys: readonly string[]): Promise<(StoredRecord | undefined)[]> {
    return this.upper.copying(keys, Infinity, () => this.read(keys));
  }

  readCopies(keys: readonly string[]): Promise<(StoredRecord | undefined)[]> {
    return this.upper.readCopies(keys);
  }

  inspect(): ReturnType<LayeredDriver['inspect']> {
    return this.upper.inspect();
  }

  async write(writes: readonly RecordWrite[]): Promise<Confirmation> {
    const written = await this.change(writes, () => this.last.write(writes).then(() => undefined));
    return written.reachedAll ? undefined : false;
  }

  async swap(swaps: readonly RecordSwap[]): Promise<boolean[]> {
    return (await this.change(swaps, () => this.last.swap(swaps))).done as boolean[];
  }

  async remove(keys: readonly string[]): Promise<Confirmation> {
    const changes = keys.map((key) => ({ key, record: undefined }));
    const removed = await this.change(changes, () => this.last.remove(keys).then(() => undefined));
    return removed.reachedAll ? undefined : false;
  }

  async close(): Promise<void> {
    await this.upper.close();
    await this.last.close();
  }

  /** `send` resolves to which of the changes were made, or to nothing if all were. */
  private async change(
    changes: readonly Change[],
    send: () => Promise<boolean[] | undefined>,
  ): Promise<{ done: boolean[] | undefined; reachedAll: boolean }> {
    const outdated = new Set<string>();
    // By key, the index of the change whose record is to be copied.
    const affected = new Map<string, number | undefined>();
    changes.forEach((change, index) => {
      const { key, record } = change;
      if (key === this.context.keys.epoch) return;
      if (this.mayOutdateCopies(change)) outdated.add(key);
      if (isCopyable(record)) affected.set(key, affected.has(key) ? undefined : index);
      else if (outdated.has(key) || affected.has(key)) affected.set(key, undefined);
      if (record && !isCopyable(record)) this.noteUncopied(record.id);
    });
    const { key } = changes[0];
    if (affected.size === 0) return { done: await this.timed(send(), key), reachedAll: true };

    const indexes = [...affected.values()];
    const willCopy = indexes.some((index) => index !== undefined);
    const end = await this.upper.beginChange([...affected.keys()], willCopy, [...outdated]);
    let done: boolean[] | undefined;
    try {
      done = await this.timed(send(), key);
    } catch (error) {
      // It may have been made all the same.
      void end([]);
      throw error;
    }
    const records: Found = indexes.map((index) =>
      index !== undefined && done?.[index] !== false ? changes[index].record : undefined,
    );
    return { done, reachedAll: await end(records) };
  }

  private mayOutdateCopies(change: Change): boolean {
    if (!('expected' in change)) return true;
    if (change.expected !== undefined) return !this.uncopiedIds.delete(change.expected);
    // Copies can outlast an original that was evicted.
    return !change.record || isEntry(change.record as CacheRecord);
  }

  private noteUncopied(id: string): void {
    const ids = this.uncopiedIds.add(id);
    if (ids.size > MAX_UNCOPIED_IDS) ids.delete(ids.values().next().value as string);
  }

  private timed<T>(call: Promise<T>, key?: string): Promise<T> {
    return this.deadlines.for((key && this.serverOf?.(key)) ?? '').race(call);
  }

  private timedSteps<T>(steps: AsyncIterable<T>): AsyncIterable<T> {
    const iterator = steps[Symbol.asyncIterator]();
    const timed = {
      next: () => this.timed(iterator.next()),
      return: iterator.return?.bind(iterator),
    };
    return { [Symbol.asyncIterator]: () => timed };
  }
}

type Change = RecordSwap | Omit<RecordSwap, 'expected'>;
