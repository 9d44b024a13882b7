import { quote } from '../checks/describe.js';
import { checkOneOrMany } from '../checks/keys.js';
import { suggest } from '../checks/nearest.js';
import type { DriverRecipe } from '../driver.js';
import { Engine } from '../engine/engine.js';
import type { Place } from '../engine/key-space.js';
import type { StoreSettings } from '../engine/store.js';
import { ConfigurationError } from '../errors.js';
import type { Meter } from '../figures/meter.js';
import { allConfirmed, allEnded, whenSettled } from './confirmations.js';

export const DEFAULT_STORE = 'default';

interface PlaceOwner {
  readonly pool: string;
  readonly namespaces: readonly string[];
  readonly meter: Meter;
}

/**
 * The stores of one manager. A clear or a tag goes to all of them, because another process may
 * keep pools there that this one has never heard of.
 */
export class Stores {
  private readonly engines = new Map<string, Engine>();

  constructor(
    recipes: ReadonlyMap<string, DriverRecipe>,
    readonly settings: StoreSettings,
  ) {
    for (const [name, recipe] of recipes)
      this.engines.set(name, new Engine(name, recipe, settings));
  }

  get(name: string): Engine {
    const engine = this.engines.get(name);
    if (engine) return engine;
    throw new ConfigurationError(
      `Unknown store ${quote(name)}; stores are named in "stores". ${suggest(name, this.engines.keys())}`,
    );
  }

  /** The stores as they were configured. */
  configured(): Engine[] {
    return [...this.engines.values()];
  }

  /** A session or request store counts as the caller's own. */
  all(): Engine[] {
    return this.configured().map((engine) => engine.here());
  }

  /** With no `owner`, the place is the root. */
  clear(place: Place, owner?: PlaceOwner): Promise<boolean> {
    const { reporter, tracers } = this.settings;
    const { pool, namespaces = [], meter } = owner ?? {};
    const method = meter?.method;
    return tracers.around({ name: 'clear', pool, namespaces, keys: [], tags: [], method }, () =>
      this.inAll(
        ({ writer }) => writer.clear(place),
        (confirmed) => {
          meter?.clear(confirmed);
          reporter.emit('clear', { pool, namespaces: [...namespaces], confirmed });
        },
      ),
    );
  }

  async invalidateTags(given: unknown, method?: string): Promise<boolean> {
    const { reporter, tracers, figures } = this.settings;
    const tags = checkOneOrMany(given, 'tag');
    if (tags.length === 0) return true;
    const operation = {
      name: 'invalidateTags',
      pool: undefined,
      namespaces: [],
      keys: [],
    } as const;
    return tracers.around({ ...operation, tags, method }, () =>
      this.inAll(
        ({ writer }) => writer.invalidateTags(tags),
        (confirmed) => {
          figures.invalidatedTags += tags.length;
          reporter.emit('invalidate', { tags, confirmed });
        },
      ),
    );
  }

  /** Passes over the stores that cannot list their keys, unless the place's `own` is one. */
  async prune(place: Place, own?: Engine): Promise<number> {
    const able = await this.onAll(async (engine) =>
      engine === own || (await engine.sweeper.canPrune()) ? [engine] : [],
    );
    const engines = able.flat();
    let removed = 0;
    for (const { sweeper } of engines.length > 0 ? engines : this.all()) {
      removed += await sweeper.prune(place);
    }
    return removed;
  }

  /** Waits for every store, also when one fails. */
  onAll<T>(work: (engine: Engine) => Promise<T>): Promise<T[]> {
    return allEnded(this.all().map(work));
  }

  private inAll(
    change: (engine: Engine) => Promise<boolean>,
    note: (confirmed: boolean) => void,
  ): Promise<boolean> {
    return whenSettled(allConfirmed(this.all().map(change)), note);
  }
}
