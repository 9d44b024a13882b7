export * from './entries/core.js';
export { requestDriver } from './http/request-stores/request-driver.js';
export { sessionDriver, type SessionDriverOptions } from './http/request-stores/session-driver.js';
export {
  HoardSessionStore,
  type HoardSessionStoreOptions,
} from './http/sessions/hoard-session-store.js';
export { CacheEvict, type CacheEvictOptions } from './nest/decorators/cache-evict.decorator.js';
export { CachePut, type CachePutOptions } from './nest/decorators/cache-put.decorator.js';
export { Cacheable, type CacheableOptions } from './nest/decorators/cacheable.decorator.js';
export { InjectPool } from './nest/decorators/inject-pool.decorator.js';
export { HoardModule } from './nest/hoard.module.js';
export { CacheEvictInterceptor } from './nest/interceptors/cache-evict.interceptor.js';
export { CachePutInterceptor } from './nest/interceptors/cache-put.interceptor.js';
export { CacheableInterceptor } from './nest/interceptors/cacheable.interceptor.js';
export type {
  CachedMethod,
  MethodCall,
  MethodInterceptor,
} from './nest/interceptors/method-call.js';
export type {
  HoardModuleAsyncOptions,
  HoardModuleOptions,
  HoardOptionsFactory,
} from './nest/module-options.js';
export { getPoolToken } from './nest/tokens.js';
export { CacheWarm, type CacheWarmOptions } from './nest/warming/cache-warm.decorator.js';
export { CacheResponse } from './http/response/cache-response.decorator.js';
export { HttpCacheInterceptor } from './http/response/http-cache.interceptor.js';
export { NoCache } from './http/response/no-cache.decorator.js';
export type { CacheResponseOptions, HttpRequest } from './http/response/response-options.js';
export type { HoardDashboardOptions } from './observability/dashboard/dashboard-options.js';
export { HoardDashboardModule } from './observability/dashboard/hoard-dashboard.module.js';
