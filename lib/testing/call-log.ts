import type { EntryName } from '../core/events.js';
import type { Operation } from '../core/operations.js';
import type { Stores } from '../core/pools/stores.js';
import type { Trace } from './mock-store.js';
import { clears, type PlaceName } from './place-name.js';
import { storedEntries } from './stored-entries.js';

export interface LoggedCall {
  readonly operation: Operation;
  /** The entries that it names; for a clear or tags, those that were there to drop. */
  readonly entries: readonly EntryName[];
}

/** The operations of one manager, in the order in which they began. */
export class CallLog {
  calls: LoggedCall[] = [];
  private running = 0;

  constructor(private readonly stores: Stores) {
    stores.settings.tracers.add((operation, run) => {
      this.calls.push({ operation: copyOf(operation), entries: this.entriesOf(operation) });
      return this.track(run());
    });
    // Taking a lock is no operation, but it sets timers as one does.
    for (const { holds } of stores.configured()) {
      const acquire = holds.acquire.bind(holds);
      holds.acquire = (...args) => this.track(acquire(...args));
    }
  }

  get isBusy(): boolean {
    return this.running > 0;
  }

  private track<T>(work: Promise<T>): Promise<T> {
    this.running++;
    return work.finally(() => this.running--);
  }

  private entriesOf(operation: Operation): EntryName[] {
    const { name, pool = '', namespaces, keys } = operation;
    if (name === 'clear') return this.kept((key) => clears(operation, this.placeOf(key)));
    if (name !== 'invalidateTags') return keys.map((key) => ({ pool, namespaces, key }));
    const tags = new Set(operation.tags);
    return this.kept((_, trace) => trace.tags.some((tag) => tags.has(tag)));
  }

  private placeOf(key: string): PlaceName {
    return this.stores.settings.keys.namesIn({ key });
  }

  private kept(isWanted: (storedKey: string, trace: Trace) => boolean): EntryName[] {
    return this.stores
      .configured()
      .flatMap((engine) => storedEntries(engine, isWanted))
      .filter(({ state }) => state === 'fresh' || state === 'stale')
      .map(({ pool, namespaces, key }) => ({ pool, namespaces, key }));
  }
}

/** The engine goes on using its own lists. */
function copyOf({ name, pool, namespaces, keys, tags, method }: Operation): Operation {
  return { name, pool, namespaces: [...namespaces], keys: [...keys], tags: [...tags], method };
}
