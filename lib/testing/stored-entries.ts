import type { Engine } from '../core/engine/engine.js';
import type { Slot } from '../core/engine/key-space.js';
import { type Entry, isEntry } from '../core/engine/records.js';
import type { Store } from '../core/engine/store.js';
import type { EntryName } from '../core/events.js';
import type { MockStore, Trace } from './mock-store.js';

/** What has become of a key that was written. */
export interface StoredEntry extends EntryName, Trace {
  /** `stale` is expired, but kept for the stale options. */
  readonly state: 'fresh' | 'stale' | 'expired' | 'gone';
  /** A copy of the value of a fresh entry. */
  read(): unknown;
}

export function mockStoreOf(store: Store): MockStore {
  return store.recipe as MockStore;
}

/** Looks past the pools, so that it is no operation and counts in no figure. */
export function storedEntries(
  engine: Engine,
  isWanted: (storedKey: string, trace: Trace) => boolean,
): StoredEntry[] {
  const { store } = engine;
  const mock = mockStoreOf(store);
  const now = store.clock.now();
  const found: StoredEntry[] = [];
  for (const [key, trace] of mock.traces) {
    const slot = isWanted(key, trace) && store.keys.parseSlot(key);
    if (!slot) continue;
    const entry = mock.despiteOutage(() => validEntry(engine, slot));
    const [ifKept, ifNot] =
      trace.freshUntil > now ? (['fresh', 'gone'] as const) : (['stale', 'expired'] as const);
    const state = entry ? ifKept : ifNot;
    found.push({ ...store.keys.namesIn(slot), ...trace, state, read: () => entry?.payload.read() });
  }
  return found;
}

/** `peek` hides a record whose removal is queued, as the store will once it is back. */
function validEntry({ store, reader }: Engine, slot: Slot): Entry | undefined {
  const now = store.clock.now();
  const record = store.peek(slot.key, now);
  return isEntry(record) && reader.matchesAtHand(slot, record, now) ? record : undefined;
}
