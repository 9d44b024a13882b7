import { quote } from '../checks/describe.js';
import type { Driver } from '../driver.js';
import { UnsupportedOperationError } from '../errors.js';
import type { Place, Slot } from './key-space.js';
import type { Reader, Sighting } from './reader.js';
import { type CacheRecord, type Entry, isEntry, isStamped } from './records.js';
import { inDoubt } from './scopes.js';
import type { Store } from './store.js';

/** Bounds the memory that a listing takes, since a value can be large. */
const VALUES_AT_ONCE = 100;

/** Walks through the entries of a store, a page at a time, to list them or to drop the dead. */
export class Sweeper {
  constructor(
    private readonly store: Store,
    private readonly reader: Reader,
  ) {}

  /** The live entries whose stored keys start with `prefix`. One may come twice. */
  async *entries(prefix: string): AsyncGenerator<{ slot: Slot; entry: Entry }> {
    for await (const page of this.sightings(prefix)) {
      for (const { slot, seen } of page) {
        const entry = this.reader.liveIn(seen);
        if (entry) yield { slot, entry };
      }
    }
  }

  async canPrune(): Promise<boolean> {
    return (await this.store.connection.open()).list !== undefined;
  }

  /** Removes the expired and dead records in a place and below it, and says how many. */
  async prune(place: Place): Promise<number> {
    const { keys } = this.store;
    const isRoot = place === keys.root;
    const lasting = isRoot ? await this.doubtLastingScopes() : undefined;
    let removed = 0;
    const prefix = isRoot ? keys.prefix : keys.subtreePrefix(place);
    for await (const count of this.steps((driver) => driver.prune?.(prefix))) removed += count;

    for await (const page of this.sightings(keys.subtreePrefix(place))) {
      const dead: [string, string][] = [];
      for (const { slot, seen } of page) {
        const { record } = seen;
        if (record && isDead(record, seen)) dead.push([slot.key, record.id]);
        else if (lasting && isStamped(record)) {
          for (const key of keys.scopesOf(slot, record.tags)) lasting.delete(key);
        }
      }
      removed += await this.removeAll(dead);
    }
    // Scopes without an expiry would otherwise stay after their last entry has gone.
    if (lasting) await this.removeAll([...lasting]);
    return removed;
  }

  /**
   * Marks the scopes that never expire, and gives their ids by key. The listing can miss an entry
   * that is written meanwhile, but that write takes the mark off.
   */
  private async doubtLastingScopes(): Promise<Map<string, string>> {
    const lasting = new Map<string, string>();
    for (const prefix of [this.store.keys.tag(''), this.store.keys.root.scopes[0]]) {
      for await (const page of this.pages(prefix)) {
        const records = await this.store.read(page);
        const marking = page.map(async (key) => {
          const scope = records.get(key);
          if (scope?.kind !== 'scope' || scope.expiresAt < Infinity) return;
          const marked = inDoubt(scope);
          if (marked === scope || (await this.store.swap(key, scope.id, marked))) {
            lasting.set(key, marked.id);
          }
        });
        await Promise.all(marking);
      }
    }
    return lasting;
  }

  private async removeAll(records: readonly [key: string, id: string][]): Promise<number> {
    const removals = await Promise.all(records.map(([key, id]) => this.store.swap(key, id)));
    return removals.filter(Boolean).length;
  }

  private async *sightings(prefix: string): AsyncGenerator<{ slot: Slot; seen: Sighting }[]> {
    for await (const page of this.pages(prefix)) {
      const slots = page.flatMap((key) => this.store.keys.parseSlot(key) ?? []);
      for (let start = 0; start < slots.length; start += VALUES_AT_ONCE) {
        const some = slots.slice(start, start + VALUES_AT_ONCE);
        yield Promise.all(some.map(async (slot) => ({ slot, seen: await this.reader.look(slot) })));
      }
    }
  }

  private async *pages(prefix: string): AsyncGenerator<readonly string[]> {
    if (!(await this.canPrune())) {
      throw new UnsupportedOperationError(
        `Store ${quote(this.store.name)} (${this.store.recipe.name}) cannot list its keys, which ` +
          'keys() and prune() need. Give its entries a ttl, or use a store that can.',
      );
    }
    for await (const page of this.steps((driver) => driver.list?.(prefix))) {
      if (page.length > 0) yield page;
    }
  }

  /** Each step of a long job has a deadline of its own. */
  private async *steps<T>(
    start: (driver: Driver) => AsyncIterable<T> | undefined,
  ): AsyncGenerator<T> {
    const { connection } = this.store;
    const iterator = start(await connection.open())?.[Symbol.asyncIterator]();
    if (!iterator) return;
    try {
      for (;;) {
        const step = await connection.call(() => iterator.next());
        if (step.done) return;
        yield step.value;
      }
    } finally {
      iterator.return?.().catch(() => undefined);
    }
  }
}

/** A record in an unknown format may be a later release's, so it stays. */
function isDead(record: CacheRecord, { current }: Sighting): boolean {
  return record.kind === 'damaged' ? !record.foreign : isEntry(record) && !current;
}
