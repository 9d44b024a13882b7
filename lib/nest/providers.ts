import type { DynamicModule, Provider, Type } from '@nestjs/common';
import type { AbstractPool } from '../core/pools/abstract-pool.js';
import { CacheManager } from '../core/pools/cache-manager.js';
import { DEFAULT_POOL, definitionsOf, type PoolSpec } from '../core/pools/pool-definition.js';
import { HttpCacheInterceptor } from '../http/response/http-cache.interceptor.js';
import { CacheEvictInterceptor } from './interceptors/cache-evict.interceptor.js';
import { CachePutInterceptor } from './interceptors/cache-put.interceptor.js';
import { CacheableInterceptor } from './interceptors/cacheable.interceptor.js';
import { interceptorsOf } from './interceptors/interceptor-set.js';
import type { Declaration } from './startup/declarations.js';
import { Managers, ManagersModule } from './startup/managers.js';
import { DECLARATION, getPoolToken, INTERCEPTORS, MANAGER } from './tokens.js';

interface ModuleParts extends Pick<DynamicModule, 'module' | 'global' | 'imports'> {
  readonly declaration: Declaration;
  /** Among them the one for `MANAGER`. */
  readonly hidden: readonly Provider[];
  readonly exported: readonly Provider[];
}

export function assemble(parts: ModuleParts): DynamicModule {
  const { module, global, imports = [], declaration, hidden, exported } = parts;
  return {
    module,
    global,
    imports: [ManagersModule, ...imports],
    providers: [{ provide: DECLARATION, useValue: declaration }, ...hidden, ...exported],
    exports: exported.map((provider) => ('provide' in provider ? provider.provide : provider)),
  };
}

/** For a module that uses the app's manager instead of making one. */
export const sharedManager: Provider = {
  provide: MANAGER,
  useFactory: (managers: Managers) => managers.only(),
  inject: [Managers],
};

/** The manager, the default pool and the interceptors. */
export function rootProviders(): Provider[] {
  const types: Type[] = [CacheableInterceptor, CachePutInterceptor, CacheEvictInterceptor];
  return [
    { provide: CacheManager, useExisting: MANAGER },
    fromManager(getPoolToken(), (manager) => manager.getPool()),
    ...[...types, HttpCacheInterceptor].map((type) =>
      fromManager(type, (manager) => new type(manager)),
    ),
    {
      provide: INTERCEPTORS,
      useFactory: (manager: CacheManager, cacheable: unknown, put: unknown, evict: unknown) =>
        Object.assign(interceptorsOf(manager), { cacheable, put, evict }),
      inject: [MANAGER, ...types],
    },
  ];
}

/** Each pool and its ancestors, by name and by class. */
export function poolProviders(pools: readonly PoolSpec[]): Provider[] {
  const providers = new Map<unknown, Provider>();
  for (const { name, type } of pools.flatMap(definitionsOf)) {
    const getPool = (manager: CacheManager): AbstractPool => {
      // The pools of a lazily loaded module are new to the manager.
      if (!manager.pools().includes(name)) manager.registry.register(pools);
      return manager.getPool(type ?? name);
    };
    if (name !== DEFAULT_POOL) providers.set(name, fromManager(getPoolToken(name), getPool));
    if (type) providers.set(type, fromManager(type as Type, getPool));
  }
  return [...providers.values()];
}

export function fromManager(
  provide: symbol | Type,
  useFactory: (manager: CacheManager) => unknown,
): Provider {
  return { provide, useFactory, inject: [MANAGER] };
}
