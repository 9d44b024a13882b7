import { LRUCache } from 'lru-cache';
import { TTL_MS } from '../workload.js';

export function open({ capacity, load }) {
  const cache = new LRUCache({ max: capacity, ttl: TTL_MS });
  return {
    async get(key) {
      const cached = cache.get(key);
      if (cached !== undefined) return cached;
      const value = await load(key);
      cache.set(key, value);
      return value;
    },
    close: () => cache.clear(),
  };
}
