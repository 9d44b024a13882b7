import { applyDecorators, SetMetadata } from '@nestjs/common';

/**
 * Keeps a route from the `CacheInterceptor` of @nestjs/cache-manager, by what `@CacheKey` and
 * `@CacheTTL` set. It passes over a route whose key function gives nothing. Version 3.0.0 knows no
 * key functions, but stores nothing if the ttl function throws.
 */
export function SkipCacheInterceptor(): MethodDecorator {
  return applyDecorators(
    SetMetadata('cache_module:cache_key', () => undefined),
    SetMetadata('cache_module:cache_ttl', () => {
      throw new Error('The Hoard dashboard must not be cached.');
    }),
  );
}
