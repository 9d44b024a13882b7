import type { DriverRecipe, StoredRecord } from '../driver.js';
import type { LayeredContext } from '../engine/layering.js';
import { newRecordId } from '../engine/record-id.js';
import type { Entry, Scope } from '../engine/records.js';
import { isCopyable } from './copies.js';
import { SharedLayer } from './shared-layer.js';

/** The id of a copy is this mark, which no other id has, the time of its fill, and a random rest. */
const MARK = '@';
const TIME_END = 10;

/**
 * A layer that the processes of one host share, and that other hosts reach only through the bus.
 * Each process applies the messages itself. One that may have missed some cannot empty the layer
 * at once, so it ignores the copies made before then, by the clock that they all share.
 */
export class HostLayer extends SharedLayer {
  private trustedAfter = -Infinity;
  /** How many removals of each key are under way. */
  private readonly dropping = new Map<string, number>();

  constructor(
    recipe: DriverRecipe,
    context: LayeredContext,
    private readonly lifetime: number,
  ) {
    super(recipe, context);
  }

  /** Takes effect at once for this process. The removal follows `after`, that of the layer below. */
  async drop(keys: readonly string[], after: Promise<void> | undefined): Promise<void> {
    for (const key of keys) this.dropping.set(key, (this.dropping.get(key) ?? 0) + 1);
    await after;
    await this.remove(keys).catch(() => this.dropAll());
    for (const key of keys) {
      const left = (this.dropping.get(key) as number) - 1;
      if (left > 0) this.dropping.set(key, left);
      else this.dropping.delete(key);
    }
  }

  dropAll(): void {
    this.trustedAfter = this.context.clock.now();
  }

  protected override usability(
    keys: readonly string[],
  ): (record: StoredRecord | undefined, index: number) => boolean {
    const dropping = keys.map((key) => this.dropping.has(key));
    return (record, index) =>
      isCopyable(record) && !dropping[index] && timeOfFill(record) > this.trustedAfter;
  }

  /** A copy of a copy is no newer than that. */
  protected override asCopy(record: Entry | Scope, begun: number): Entry | Scope {
    if (record.id.startsWith(MARK)) return record;
    const time = Math.floor(begun)
      .toString(36)
      .padStart(TIME_END - 1, '0');
    const id = MARK + time + newRecordId().slice(TIME_END);
    return { ...record, id, expiresAt: Math.min(record.expiresAt, begun + this.lifetime) };
  }
}

function timeOfFill({ id }: StoredRecord): number {
  return id.startsWith(MARK) ? parseInt(id.slice(1, TIME_END), 36) : NaN;
}
