import { invalidOption } from '../core/checks/options.js';
import type { PoolClass } from '../core/pools/abstract-pool.js';
import { CacheManager } from '../core/pools/cache-manager.js';
import { asCacheManager } from './as-cache-manager.js';
import type { CacheManagerAdapter } from './cache-manager-adapter.js';

type Token = string | (abstract new () => object);

/** Nest's `FactoryProvider`, spelled out because this entry does not need Nest. */
export interface CacheManagerProvider {
  provide: string;
  useFactory: (manager: CacheManager) => CacheManagerAdapter;
  inject: (typeof CacheManager)[];
}

/** Nest's `DynamicModule`. */
export interface CacheManagerModule {
  module: new () => object;
  global: boolean;
  providers: (CacheManagerProvider | { provide: Token; useExisting: string })[];
  exports: Token[];
}

const CACHE_MANAGER = 'CACHE_MANAGER';

class HoardCacheManagerModule {}

/**
 * Takes the place of `CacheModule.register()` in `imports`: it supplies `CACHE_MANAGER` and the
 * `Cache` class to the whole app, from a pool. In `providers` it supplies `CACHE_MANAGER` alone.
 */
export function provideCacheManager(
  pool?: string | PoolClass,
): Promise<CacheManagerModule> & CacheManagerProvider {
  if (pool !== undefined && typeof pool !== 'string' && typeof pool !== 'function') {
    throw invalidOption('pool', "a pool's class or name (a ttl is an option of the pool)", pool);
  }
  const provider: CacheManagerProvider = {
    provide: CACHE_MANAGER,
    useFactory: (manager) => asCacheManager(manager.getPool(pool)),
    inject: [CacheManager],
  };
  const module = moduleWith(provider);
  // Nest awaits it later, or in `providers` never.
  module.catch(() => undefined);
  return Object.assign(module, provider);
}

async function moduleWith(provider: CacheManagerProvider): Promise<CacheManagerModule> {
  const aliases = (await cacheClasses()).map((provide) => ({
    provide,
    useExisting: CACHE_MANAGER,
  }));
  const providers = [provider, ...aliases];
  const exports = providers.map(({ provide }) => provide);
  return { module: HoardCacheManagerModule, global: true, providers, exports };
}

/** Version 12 is ESM only, and under Jest nothing but `import` gives the class that the app has. */
async function cacheClasses(): Promise<Token[]> {
  try {
    return [(await import('@nestjs/cache-manager')).Cache];
  } catch (error) {
    // Also when one of its own peers is missing, since then the app cannot import it either.
    if ((error as NodeJS.ErrnoException).code?.endsWith('MODULE_NOT_FOUND')) return [];
    throw error;
  }
}
