import { randomUUID } from 'node:crypto';
import type { AbstractPool } from '../core/pools/abstract-pool.js';
import type { CacheManagerAdapter } from './cache-manager-adapter.js';
import { CacheManagerCalls } from './cache-manager-calls.js';
import { ForeignEntries } from './foreign-entries.js';
import { StoreView } from './store-view.js';

/** A pool behind cache-manager 7's interface, for code that was written against it. */
export function asCacheManager(pool: AbstractPool): CacheManagerAdapter {
  const entries = new ForeignEntries(pool);
  const calls = new CacheManagerCalls(entries);
  const id = randomUUID();
  const write = async (key: string, value: unknown, ttl?: number) =>
    (await calls.write({ key, value, ttl })).stored;
  // As in cache-manager, the methods work without `this`, and a test can replace them.
  return {
    get: calls.get.bind(calls),
    mget: calls.mget.bind(calls),
    ttl: calls.ttl.bind(calls),
    set: calls.set.bind(calls),
    mset: calls.mset.bind(calls),
    del: calls.del.bind(calls),
    mdel: calls.mdel.bind(calls),
    clear: calls.clear.bind(calls),
    wrap: calls.wrap.bind(calls) as CacheManagerAdapter['wrap'],
    on: calls.events.on.bind(calls.events),
    off: calls.events.off.bind(calls.events),
    disconnect: async () => undefined,
    cacheId: () => id,
    stores: [new StoreView(entries, write)] as unknown as CacheManagerAdapter['stores'],
  };
}
