import { describe, quote } from '../checks/describe.js';
import type { Tags } from '../checks/keys.js';
import { isContextual } from '../engine/contextual.js';
import { ConfigurationError, StoreError, UnsupportedOperationError } from '../errors.js';
import type { HoardEvents } from '../events.js';
import type { PoolFigures } from '../figures/pool-figures.js';
import { type HoardStats, hoardStats } from '../figures/stats.js';
import { type AbstractPool, handleOf, type PoolClass } from './abstract-pool.js';
import { DEFAULT_POLICY, withOptions } from './entry-options.js';
import { healthOf, type HoardHealth } from './health.js';
import { type Environment, type HoardOptions, readSettings, readStores } from './hoard-options.js';
import { DEFAULT_POOL } from './pool-definition.js';
import { PoolRegistry } from './pool-registry.js';
import { DEFAULT_STORE, Stores } from './stores.js';
import { Warmers, type WarmResult } from './warmers.js';

/** The pools and stores of one app. It comes from `createHoard`, or from injection. */
export class CacheManager {
  /** @internal */
  readonly stores: Stores;
  /** @internal */
  readonly registry: PoolRegistry;
  /** @internal */
  readonly warmers: Warmers;
  private closing: Promise<void> | undefined;

  /** @internal */
  constructor(options: HoardOptions, environment: Environment) {
    if (!environment) {
      throw new ConfigurationError(
        'A CacheManager cannot be made with "new" or be listed in "providers". Call createHoard, ' +
          'or import HoardModule.forRoot and inject it.',
      );
    }
    const settings = readSettings(options, environment.clock);
    this.stores = new Stores(readStores(options, environment), settings);
    const policy = withOptions(DEFAULT_POLICY, options);
    this.registry = new PoolRegistry(this.stores, policy, options.enabled ?? true);
    this.registry.register(options.pools ?? []);
    this.warmers = new Warmers(this.stores.get(DEFAULT_STORE));
    for (const [name, warm] of Object.entries(options.warmers ?? {})) {
      this.warmers.add(name, () => warm(this));
    }
  }

  /** Throws `NoSuchPoolError`. With no argument, the pool named `default`. */
  getPool<P extends AbstractPool>(type: PoolClass<P>): P;
  getPool<V = unknown>(name?: string): AbstractPool<V>;
  getPool(pool?: string | PoolClass): AbstractPool;
  getPool(pool: string | PoolClass = DEFAULT_POOL): AbstractPool {
    return this.registry.get(pool);
  }

  /** The names of the registered pools, each after its parent. */
  pools(): string[] {
    return this.registry.names();
  }

  /** Drops the entries that carry any of the tags, in every pool and store. */
  invalidateTags(tags: Tags): Promise<boolean> {
    return this.stores.invalidateTags(tags);
  }

  /** Drops every entry under the prefix, in every store. */
  clear(): Promise<boolean> {
    return this.stores.clear(this.stores.settings.keys.root);
  }

  /** Frees the space of dead and expired records, and says how many there were. */
  prune(): Promise<number> {
    return this.stores.prune(this.stores.settings.keys.root);
  }

  /** Runs one warmer, or all in turn. One that fails is logged, and is not `ok` in the result. */
  warm(name?: string): Promise<WarmResult[]> {
    return this.warmers.warm(name);
  }

  /** The figures of this process, since the manager was made. */
  stats(): HoardStats {
    return hoardStats(this.stores.settings.figures, this.poolFigures());
  }

  /** Asks each store how it is. Never rejects, and takes about two `storeTimeout`s at worst. */
  health(): Promise<HoardHealth> {
    return healthOf(this.stores.configured());
  }

  /** Adds a listener, and returns a function that removes it. */
  on<E extends keyof HoardEvents>(
    event: E,
    listener: (event: HoardEvents[E]) => unknown,
  ): () => void {
    return this.stores.settings.reporter.on(event, listener);
  }

  /** Makes the cache decorators of an instance that Nest did not construct use this manager. */
  bind<T extends object>(instance: T): T {
    bindInstance(this, instance);
    return instance;
  }

  /** The client library's own object for a store, such as the ioredis connection. */
  async client<Client = unknown>(store: string = DEFAULT_STORE): Promise<Client> {
    const { connection, recipe } = this.stores.get(store).store;
    if (!(await connection.open()).client) {
      throw new UnsupportedOperationError(`Store ${quote(store)} (${recipe.name}) has no client.`);
    }
    return (await connection.call(async (driver) => driver.client?.())) as Client;
  }

  /** Releases what this process holds, and closes the connections that Hoard opened. */
  close(): Promise<void> {
    return (this.closing ??= this.stores.onAll((engine) => engine.close()).then(() => undefined));
  }

  /** @internal */
  poolFigures(): [string, PoolFigures][] {
    return this.pools().map((name) => [name, handleOf(this.getPool(name)).state.figures]);
  }

  /** @internal */
  get closed(): boolean {
    return this.closing !== undefined;
  }

  /**
   * Opens every store now instead of at first use. One that is down is logged; only a mistake in
   * the configuration, such as a missing client library, rejects.
   * @internal
   */
  async connect(): Promise<void> {
    await this.stores.onAll(async ({ store }) => {
      if (isContextual(store.recipe)) return;
      await store.read([store.keys.epoch]).catch((error: unknown) => {
        if (!(error instanceof StoreError)) throw error;
      });
    });
  }
}

export function checkManager(given: unknown, taker: string): asserts given is CacheManager {
  if (given instanceof CacheManager) return;
  throw new ConfigurationError(
    `${taker} takes a CacheManager, not ${describe(given)}. Inject it, or call createHoard.`,
  );
}

/** A decorated class has a method under this symbol, which attaches an instance to a manager. */
export const BIND = Symbol.for('nestjs-hoard.bind');

function bindInstance(manager: CacheManager, instance: object): void {
  const bind: unknown = Object(instance)[BIND];
  if (typeof bind !== 'function') {
    throw new ConfigurationError(
      'bind takes an instance of a class that has @Cacheable, @CachePut or @CacheEvict methods.',
    );
  }
  bind.call(instance, manager);
}
