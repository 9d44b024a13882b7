import { Inject } from '@nestjs/common';
import type { PoolClass } from '../../core/pools/abstract-pool.js';
import { getPoolToken } from '../tokens.js';

/** Injects a pool by its full name; with none, the pool named `default`. */
export function InjectPool(pool?: string | PoolClass): PropertyDecorator & ParameterDecorator {
  return Inject(getPoolToken(pool));
}
