import type { PoolClass } from '../core/pools/abstract-pool.js';
import { DEFAULT_POOL, nameOfPool } from '../core/pools/pool-definition.js';

/** The manager itself. `CacheManager` is an alias, which a test may override with a mock. */
export const MANAGER = Symbol.for('nestjs-hoard.manager');
export const OPTIONS = Symbol.for('nestjs-hoard.options');
export const INTERCEPTORS = Symbol.for('nestjs-hoard.interceptors');
export const DECLARATION = Symbol.for('nestjs-hoard.declaration');

/** The injection token of a pool, for `inject` lists and `moduleRef.get`. */
export function getPoolToken(pool: string | PoolClass = DEFAULT_POOL): symbol {
  return Symbol.for(`nestjs-hoard.pool:${nameOfPool(pool)}`);
}
