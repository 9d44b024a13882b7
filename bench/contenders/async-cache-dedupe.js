import { createCache } from 'async-cache-dedupe';
import { Redis } from 'ioredis';
import { TTL_SECONDS } from '../workload.js';

export function open({ store, url, prefix: name, capacity, load, tagsFor }) {
  const client = store === 'redis' ? new Redis(url) : undefined;
  const invalidation = tagsFor ? { referencesTTL: TTL_SECONDS } : false;
  const options = client ? { client, invalidation } : { size: capacity };
  const cache = createCache({ ttl: TTL_SECONDS, storage: { type: store, options } });
  cache.define(name, tagsFor ? { references: (key) => tagsFor(key) } : {}, (key) => load(key));
  return {
    get: cache[name],
    // Unlike the other methods, `set` takes the key as it is stored.
    set: (key, value) => cache.set(name, `${name}~${key}`, value, TTL_SECONDS),
    delete: (key) => cache.clear(name, key),
    clear: () => cache.clear(name),
    invalidateTag: (tag) => cache.invalidateAll([tag]),
    close: () => client?.quit(),
  };
}
