import { createKeyv } from '@keyv/redis';
import { createCache } from 'cache-manager';
import { Keyv } from 'keyv';
import { TTL_MS } from '../workload.js';

export function open({ store, url, prefix, load }) {
  const stores = [];
  if (store === 'layered') stores.push(unserializedMemory());
  if (store !== 'memory') stores.push(createKeyv(url, { namespace: prefix }));
  const cache = createCache({ stores, ttl: TTL_MS });
  return {
    get: (key) => cache.wrap(key, () => load(key)),
    set: (key, value) => cache.set(key, value),
    delete: (key) => cache.del(key),
    clear: () => cache.clear(),
    close: () => cache.disconnect(),
  };
}

/** The store that it makes for itself when it is given none. */
function unserializedMemory() {
  return Object.assign(new Keyv(), { serialize: undefined, deserialize: undefined });
}
