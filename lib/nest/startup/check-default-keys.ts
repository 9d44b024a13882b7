import { ConfigurationError } from '../../core/errors.js';
import { DEFAULT_POOL, nameOfPool } from '../../core/pools/pool-definition.js';
import { nameOfMethod } from '../decorators/decorated-methods.js';
import type { CachingProvider } from './caching-providers.js';

const REMEDY = 'a "key" or "namespace" function';

/** Refuses an app in which a default key could give one caller what was cached for another. */
export function checkDefaultKeys(providers: readonly CachingProvider[]): void {
  const users = new Map<string, CachingProvider>();
  for (const provider of providers) {
    for (const method of provider.methods) {
      const { key, namespace, pool = DEFAULT_POOL } = method.options;
      if (method.kind !== 'cacheable' || key !== undefined) continue;
      if (typeof namespace === 'function') continue;
      const name = nameOfMethod(method, provider.type);
      if (namespace === undefined && provider.isPerRequest()) {
        throw new ConfigurationError(
          `${name} is in a request-scoped provider, so its answer may depend on the request, ` +
            `which its default key leaves out. Give its @Cacheable ${REMEDY}.`,
        );
      }
      const place = JSON.stringify([name, nameOfPool(pool), String(namespace)]);
      const other = users.get(place) ?? provider;
      if (other !== provider) checkAlike(name, other, provider);
      if (other === provider || !provider.isEnhancer) users.set(place, provider);
    }
  }
}

function checkAlike(name: string, first: CachingProvider, second: CachingProvider): void {
  const where = `in ${[...new Set([first.module.name, second.module.name])].join(' and ')}`;
  if (first.type !== second.type) {
    throw new ConfigurationError(
      `Two classes of one name (${where}) would share the default keys of ${name}. ` +
        'Rename one, or give one a "pool" or "namespace" of its own.',
    );
  }
  if (!first.isEnhancer && !second.isEnhancer) {
    throw new ConfigurationError(
      `Two providers of one class (${where}) would share the default keys of ${name}. Provide ` +
        `it once and export it, or give its @Cacheable ${REMEDY} that tells them apart.`,
    );
  }
}
