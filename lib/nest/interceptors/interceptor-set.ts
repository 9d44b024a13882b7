import type { CacheManager } from '../../core/pools/cache-manager.js';
import { CacheEvictInterceptor } from './cache-evict.interceptor.js';
import { CachePutInterceptor } from './cache-put.interceptor.js';
import { CacheableInterceptor } from './cacheable.interceptor.js';
import type { MethodInterceptor } from './method-call.js';

export type InterceptorKind = 'cacheable' | 'put' | 'evict';

/** The interceptors that serve one manager. Its Nest module puts its own providers in. */
export class InterceptorSet implements Record<InterceptorKind, MethodInterceptor> {
  readonly cacheable: MethodInterceptor;
  readonly put: MethodInterceptor;
  readonly evict: MethodInterceptor;
  /** Sees each instance that Nest constructs after start-up, and may refuse it. */
  admit?: (instance: object) => void;

  constructor(readonly manager: CacheManager) {
    this.cacheable = new CacheableInterceptor(manager);
    this.put = new CachePutInterceptor(manager);
    this.evict = new CacheEvictInterceptor(manager);
  }
}

const sets = new WeakMap<CacheManager, InterceptorSet>();

export function interceptorsOf(manager: CacheManager): InterceptorSet {
  const set = sets.get(manager) ?? new InterceptorSet(manager);
  sets.set(manager, set);
  return set;
}
