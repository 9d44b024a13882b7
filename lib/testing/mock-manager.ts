import type { DriverRecipe } from '../core/driver.js';
import { CONTEXTUAL, isContextual } from '../core/engine/contextual.js';
import { CacheManager } from '../core/pools/cache-manager.js';
import type { HoardOptions, StoreSpec } from '../core/pools/hoard-options.js';
import { definitionsOf, type PoolSpec } from '../core/pools/pool-definition.js';
import { DEFAULT_STORE } from '../core/pools/stores.js';
import type { MockPool } from './mock-pool.js';
import { MockStore } from './mock-store.js';
import { TestBed } from './test-bed.js';
import { TestClock } from './test-clock.js';

/** The real engine, with memory in place of every store. */
export function createMockManager(options: HoardOptions, mocks: readonly MockPool[]): CacheManager {
  const clock = new TestClock();
  const manager = new CacheManager(options, { clock, resolveStore: mockStore });
  return new TestBed(manager, clock, mocks).manager;
}

/** Requests keep their own session and request stores. Only calls outside any get the memory. */
function mockStore(spec: StoreSpec): DriverRecipe {
  if (typeof spec !== 'object' || !spec || !isContextual(spec)) return new MockStore();
  return Object.assign(new MockStore(), { [CONTEXTUAL]: spec[CONTEXTUAL] });
}

/** The `stores` option that the pools need, for a test that has no real configuration. */
export function storesNamedBy(pools: readonly PoolSpec[]): HoardOptions['stores'] {
  const names = pools.flatMap(definitionsOf).map(({ options }) => options?.store || DEFAULT_STORE);
  const further = names.filter((name) => name !== DEFAULT_STORE);
  return Object.fromEntries(further.map((name) => [name, undefined]));
}
