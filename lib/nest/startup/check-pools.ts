import { NoSuchPoolError } from '../../core/errors.js';
import type { CacheManager } from '../../core/pools/cache-manager.js';
import { nameOfMethod } from '../decorators/decorated-methods.js';
import type { CachingProvider } from './caching-providers.js';

/** Refuses a decorator whose pool none of the app's managers has. */
export function checkDecoratorPools(
  providers: readonly CachingProvider[],
  managers: readonly CacheManager[],
): void {
  for (const { type, methods } of providers) {
    for (const method of methods) {
      const faults = managers.flatMap((manager) => {
        try {
          manager.getPool(method.options.pool);
          return [];
        } catch (error) {
          return [error as Error];
        }
      });
      if (faults.length === 0 || faults.length < managers.length) continue;
      throw new NoSuchPoolError(`${nameOfMethod(method, type)}: ${faults[0].message}`);
    }
  }
}
