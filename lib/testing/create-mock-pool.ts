import type { AbstractPool, Entries, PoolClass } from '../core/pools/abstract-pool.js';
import { DEFAULT_POOL } from '../core/pools/pool-definition.js';
import { createMockManager, storesNamedBy } from './mock-manager.js';
import { mockPool } from './mock-pool.js';

type ValueOf<P> = P extends AbstractPool<infer V> ? V : never;

/** A prepopulated pool in memory, for a test without Nest. It needs no closing. */
export function createMockPool<V = unknown>(entries?: Entries<NoInfer<V>>): AbstractPool<V>;
export function createMockPool<P extends AbstractPool>(
  entries: Entries<ValueOf<P>>,
  type: PoolClass<P>,
): P;
export function createMockPool(entries: Entries<unknown> = {}, type?: PoolClass): AbstractPool {
  const pools = type ? [type] : [];
  const mocks = [mockPool(type ?? DEFAULT_POOL, entries)];
  return createMockManager({ pools, stores: storesNamedBy(pools) }, mocks).getPool(type);
}
