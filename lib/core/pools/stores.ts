import { quote } from '../checks/describe.js';
import { checkOneOrMany } from '../checks/keys.js';
import { suggest } from '../checks/nearest.js';
import type { DriverRecipe } from '../driver.js';
import { Engine } from '../engine/engine.js';
import type { Place } from '../engine/key-space.js';
import type { StoreSettings } from '../engine/store.js';
import { ConfigurationError } from '../errors.js';

export const DEFAULT_STORE = 'default';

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

  /** A session or request store counts as the caller's own. */
  all(): Engine[] {
    return Array.from(this.engines.values(), (engine) => engine.here());
  }

  clear(place: Place): Promise<boolean> {
    const scope = place.scopes[place.scopes.length - 1];
    return this.confirmedByAll(({ store }) => store.invalidate(scope));
  }

  async invalidateTags(given: unknown): Promise<boolean> {
    const tags = checkOneOrMany(given, 'tag');
    return tags.length === 0 || this.confirmedByAll(({ store }) => store.invalidateTags(tags));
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
  async onAll<T>(work: (engine: Engine) => Promise<T>): Promise<T[]> {
    const jobs = this.all().map(work);
    await Promise.allSettled(jobs);
    return Promise.all(jobs);
  }

  private async confirmedByAll(work: (engine: Engine) => Promise<boolean>): Promise<boolean> {
    return (await this.onAll(work)).every(Boolean);
  }
}
