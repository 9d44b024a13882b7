import type { DriverRecipe, RecordSwap, StoredRecord } from '../driver.js';
import { Connection } from '../engine/connection.js';
import type { LayeredContext } from '../engine/layering.js';
import { encodedLength } from '../engine/record-format.js';
import { newRecordId } from '../engine/record-id.js';
import type { Entry, Hint, Scope } from '../engine/records.js';
import { type Found, isCopyable, isCopyOf } from './copies.js';

const PLACEHOLDER_TIME = 5000;

/**
 * An upper layer that other processes use too. A copy goes in only in place of a placeholder that
 * was put there before the slower layer was asked, so an invalidation in between wins.
 */
export class SharedLayer {
  readonly connection: Connection;

  constructor(
    private readonly recipe: DriverRecipe,
    protected readonly context: LayeredContext,
  ) {
    const layer = { ...recipe, name: `${recipe.name} layer`, open: recipe.open.bind(recipe) };
    this.connection = new Connection(context.store, layer, context, context.reporter);
  }

  /** Never rejects: a layer that fails has no copies. */
  async read(keys: readonly string[]): Promise<Found> {
    const usable = this.usability(keys);
    const found = await this.fetch(keys).catch(() => []);
    return found.map((record, index) => (usable(record, index) ? record : undefined));
  }

  /**
   * Comes before a read of a slower layer, and returns the function that keeps its result. Copies
   * that are there stay in use meanwhile. Neither rejects.
   */
  async beginRead(keys: readonly string[]): Promise<(records: Found) => Promise<void>> {
    const copyOf = this.copier();
    const usable = this.usability(keys);
    const placeholder = this.placeholder();
    try {
      const found = await this.fetch(keys);
      const isVacant = found.map(
        (record, index) => record?.kind !== 'hint' && !usable(record, index),
      );
      const vacant = keys.flatMap((key, index) =>
        isVacant[index] ? { key, expected: found[index]?.id, record: placeholder } : [],
      );
      await this.swap(vacant);
      return async (records) => {
        const swaps = keys.flatMap((key, index): RecordSwap | [] => {
          const [copy, record] = [found[index], records[index]];
          if (isVacant[index]) return { key, expected: placeholder.id, record: copyOf(record) };
          // A slower layer that evicted the original has told nobody.
          const isOrphan = index in records && isCopyable(copy) && !isCopyOf(copy, record);
          return isOrphan ? { key, expected: copy.id, record: undefined } : [];
        });
        await this.swap(swaps).catch(() => undefined);
      };
    } catch {
      return async () => undefined;
    }
  }

  /**
   * Comes before a change to the last layer, and returns the function that follows it, with the
   * records to copy. Once that has resolved, the layer has nothing older under the keys.
   */
  async beginChange(
    keys: readonly string[],
    willCopy: boolean,
  ): Promise<(records: Found) => Promise<void>> {
    if (!willCopy) return () => this.remove(keys);
    const copyOf = this.copier();
    const record = this.placeholder();
    const writes = keys.map((key) => ({ key, record }));
    try {
      await this.connection.call((driver) => driver.write(writes), { isChange: true });
    } catch {
      return () => this.remove(keys);
    }
    return async (records) => {
      const swaps = keys.map((key, index) => ({
        key,
        expected: record.id,
        record: copyOf(records[index]),
      }));
      const done = await this.swap(swaps).catch(() => []);
      // With the placeholder gone, another process may have copied what was there before.
      await this.remove(keys.filter((_, index) => !done[index]));
    };
  }

  async remove(keys: readonly string[]): Promise<void> {
    if (keys.length === 0) return;
    await this.connection.call((driver) => driver.remove(keys), { isChange: true });
  }

  /** Judges, for a read that begins now, whether a record that it finds may be served. */
  protected usability(
    _keys: readonly string[],
  ): (record: StoredRecord | undefined, index: number) => boolean {
    return isCopyable;
  }

  /** A record as this layer keeps it, for a fill that had `begun` at that moment. */
  protected asCopy(record: Entry | Scope, _begun: number): Entry | Scope {
    return record;
  }

  private copier(): (record: StoredRecord | undefined) => StoredRecord | undefined {
    const begun = this.context.clock.now();
    const { maxRecordSize = Infinity } = this.recipe;
    return (record) =>
      isCopyable(record) && encodedLength(record) <= maxRecordSize
        ? this.asCopy(record, begun)
        : undefined;
  }

  private placeholder(): Hint {
    const expiresAt = this.context.clock.now() + PLACEHOLDER_TIME;
    return { kind: 'hint', id: newRecordId(), expiresAt, tags: [] };
  }

  private fetch(keys: readonly string[]): Promise<Found> {
    return this.connection.call((driver) => driver.read(keys));
  }

  private async swap(swaps: readonly RecordSwap[]): Promise<boolean[]> {
    if (swaps.length === 0) return [];
    return this.connection.call((driver) => driver.swap(swaps), { isChange: true });
  }
}
