import { SetMetadata, UseInterceptors } from '@nestjs/common';
import { ConfigurationError } from '../../core/errors.js';
import { checkResponseOptions } from './check-response-options.js';
import { HttpCacheInterceptor } from './http-cache.interceptor.js';
import type { CacheResponseOptions, HttpRequest } from './response-options.js';
import { CACHE_MARK, CacheMark } from './route-marks.js';

/**
 * Caches the successful GET and HEAD responses of a route, or of all of a controller's routes.
 * A request with credentials bypasses the cache unless `user` or `public` is given.
 */
export function CacheResponse<Request = HttpRequest, Body = unknown>(
  options: CacheResponseOptions<Request, Body> = {},
): ClassDecorator & MethodDecorator {
  return (target: object, property?: string | symbol, descriptor?: PropertyDescriptor) => {
    const { name } = typeof target === 'function' ? target : target.constructor;
    const owner = `@CacheResponse on ${name}${property ? `.${String(property)}` : ''}`;
    const holder: unknown = property === undefined ? target : descriptor?.value;
    if (typeof holder !== 'function') {
      throw new ConfigurationError(`${owner} must stand on a controller or on a route's method.`);
    }
    if (Reflect.hasOwnMetadata(CACHE_MARK, holder)) {
      throw new ConfigurationError(`${owner} is there twice. Merge their options.`);
    }
    checkResponseOptions(options as CacheResponseOptions, owner);
    const mark = new CacheMark({ ...options } as CacheResponseOptions);
    const parts = [SetMetadata(CACHE_MARK, mark), UseInterceptors(mark, HttpCacheInterceptor)];
    for (const decorate of parts) decorate(target, property as string, descriptor as never);
  };
}
