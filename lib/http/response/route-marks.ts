import type { CallHandler, ExecutionContext, NestInterceptor } from '@nestjs/common';
import type { Observable } from 'rxjs';
import type { CacheResponseOptions } from './response-options.js';

/** Metadata of a controller or a handler. */
export const NO_CACHE = Symbol.for('nestjs-hoard.no-cache');
export const CACHE_MARK = Symbol.for('nestjs-hoard.cache-response');

/**
 * What one `@CacheResponse` leaves. It is also an interceptor that stands just before the
 * decorator's `HttpCacheInterceptor`, so that the cache acts there and a global one stands aside.
 * A route's own interceptors thus keep their place around the cache.
 */
export class CacheMark implements NestInterceptor {
  private readonly reached = new WeakSet<ExecutionContext>();

  constructor(readonly options: CacheResponseOptions) {}

  intercept(context: ExecutionContext, next: CallHandler): Observable<unknown> {
    this.reached.add(context);
    return next.handle();
  }

  wasReachedBy(context: ExecutionContext): boolean {
    return this.reached.has(context);
  }
}

export function markOn(target: object): CacheMark | undefined {
  return Reflect.getMetadata(CACHE_MARK, target) as CacheMark | undefined;
}
