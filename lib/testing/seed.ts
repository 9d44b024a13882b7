import type { Driver, RecordWrite } from '../core/driver.js';
import { newEntry, timingOf } from '../core/engine/policy.js';
import { newScope } from '../core/engine/scopes.js';
import type { Store } from '../core/engine/store.js';
import { handleOf } from '../core/pools/abstract-pool.js';
import type { CacheManager } from '../core/pools/cache-manager.js';
import { withOptions } from '../core/pools/entry-options.js';
import type { MockPool } from './mock-pool.js';

/** Stores what `set` would, but at once: a memory driver opens and writes without waiting. */
export function seed(manager: CacheManager, { pool: given, entries, options }: MockPool): void {
  const whole = handleOf(manager.getPool(given));
  const pool = options.namespace === undefined ? whole : whole.namespace(options.namespace);
  const { store } = pool.engine;
  const shared = withOptions(pool.policy, options);
  void store.connection.open();
  for (const [key, value] of entries) {
    const slot = pool.slot(key);
    const policy = pool.policyOfValue(value, shared);
    const timing = policy && timingOf(policy, store.clock.now());
    if (!timing) continue;
    const { tags } = policy;
    const tokens = store.keys.scopesOf(slot, tags).map((scope) => lastingToken(store, scope));
    const record = newEntry(store.values.pack(slot.key, value), { tags, tokens }, timing);
    write(store, { key: slot.key, record });
  }
}

function lastingToken(store: Store, key: string): string {
  const found = store.peek(key);
  const record = newScope(Infinity, found?.kind === 'scope' ? found.token : undefined);
  write(store, { key, record });
  return record.token;
}

function write(store: Store, change: RecordWrite): void {
  void (store.connection.driver as Driver).write([change]);
}
