import type { Engine } from '../core/engine/engine.js';
import type { KeySpace, Slot } from '../core/engine/key-space.js';
import type { Entry } from '../core/engine/records.js';
import { handleOf } from '../core/pools/abstract-pool.js';
import type { CacheManager } from '../core/pools/cache-manager.js';
import type { Located, Places } from '../script/places.js';

export interface LiveEntry extends ReturnType<KeySpace['namesIn']> {
  readonly engine: Engine;
  readonly slot: Slot;
  readonly entry: Entry;
}

/** The entries in the places, with all that is nested in them; with none, under the whole prefix. */
export async function* liveEntries(
  places: Places,
  within: readonly Located[],
  engines = enginesFor(places, within),
): AsyncGenerator<LiveEntry> {
  const { keys } = places.manager.stores.settings;
  const prefixes = within.map(({ handle }) => keys.subtreePrefix(handle.state.place));
  const outermost = new Set(
    prefixes.filter((own) => !prefixes.some((other) => own !== other && own.startsWith(other))),
  );
  const registered = enginesByPool(places.manager);
  for (const engine of engines) {
    for (const prefix of within.length > 0 ? outermost : [keys.subtreePrefix(keys.root)]) {
      for await (const { slot, entry } of engine.sweeper.entries(prefix)) {
        const names = keys.namesIn(slot);
        // A pool that has moved to another store no longer reads what it left behind.
        if ((registered.get(names.pool) ?? engine) === engine)
          yield { ...names, engine, slot, entry };
      }
    }
  }
}

export function enginesByPool(manager: CacheManager): Map<string, Engine> {
  return new Map(manager.pools().map((name) => [name, handleOf(manager.getPool(name)).engine]));
}

function enginesFor(places: Places, within: readonly Located[]): Engine[] {
  if (within.length === 0) return places.engines();
  const nested = [...enginesByPool(places.manager)].filter(([name]) =>
    within.some(
      ({ pool, namespaces }) =>
        name === pool || (namespaces.length === 0 && name.startsWith(`${pool}.`)),
    ),
  );
  return places.engines().filter((engine) => nested.some(([, its]) => its === engine));
}
