import type { Key } from '../core/checks/keys.js';
import { checkOptionNames } from '../core/checks/options.js';
import { type AbstractPool, type Entries, listEntries } from '../core/pools/abstract-pool.js';
import type { PoolClass } from '../core/pools/abstract-pool.js';
import type { EntryOptions } from '../core/pools/entry-options.js';
import { nameOfPool } from '../core/pools/pool-definition.js';

export interface SeedOptions<V = unknown> extends Pick<
  EntryOptions<V>,
  'ttl' | 'tags' | 'resultTags'
> {
  /** Puts the entries in this namespace of the pool. */
  namespace?: Key;
}

declare const MOCK_POOL: unique symbol;

/** A pool with the entries that it starts with. It comes from {@link mockPool}. */
export class MockPool {
  /** Never set. It keeps other objects from passing for one. */
  declare readonly [MOCK_POOL]: true;

  /** @internal */
  constructor(
    /** @internal */
    readonly pool: string | PoolClass,
    /** @internal */
    readonly entries: readonly (readonly [string, unknown])[],
    /** @internal */
    readonly options: SeedOptions<never>,
  ) {}
}

/** Describes a prepopulated pool, by class or full name, for `HoardTestingModule.forRoot`. */
export function mockPool<V = unknown>(
  pool: PoolClass<AbstractPool<V>> | string,
  entries: Entries<NoInfer<V>> = {},
  options: SeedOptions<NoInfer<V>> = {},
): MockPool {
  nameOfPool(pool);
  const seeds = readSeeds(entries, options, 'mockPool');
  return new MockPool(pool, seeds.entries, seeds.options);
}

/** @internal */
export function readSeeds<V>(
  entries: Entries<V>,
  options: SeedOptions<V>,
  taker: string,
): Pick<MockPool, 'entries' | 'options'> {
  checkOptionNames(options, ['ttl', 'tags', 'resultTags', 'namespace'], taker);
  return { entries: listEntries(entries), options };
}
