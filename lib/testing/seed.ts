import type { Slot } from '../core/engine/key-space.js';
import { newEntry, type Policy, timingOf } from '../core/engine/policy.js';
import { newScope } from '../core/engine/scopes.js';
import type { Store } from '../core/engine/store.js';
import { withOptions } from '../core/pools/entry-options.js';
import type { PoolHandle } from '../core/pools/pool-handle.js';
import type { Payload } from '../core/values/payload.js';
import type { MockPool } from './mock-pool.js';
import { mockStoreOf } from './stored-entries.js';

/** An entry that can be written any number of times, with its value as it was given. */
export interface Seed {
  readonly store: Store;
  readonly slot: Slot;
  readonly payload: Payload;
  readonly policy: Policy;
}

export function seedsOf(
  whole: PoolHandle,
  { entries, options }: Pick<MockPool, 'entries' | 'options'>,
): Seed[] {
  const pool = options.namespace === undefined ? whole : whole.namespace(options.namespace);
  const policy = withOptions(pool.policy, options);
  return entries.flatMap(([key, value]) => seedOf(pool, pool.slot(key), value, policy) ?? []);
}

/** `undefined` if the pool would not store the value. */
export function seedOf(
  pool: PoolHandle,
  slot: Slot,
  value: unknown,
  shared: Policy,
): Seed | undefined {
  const { store } = pool.state.engine;
  const policy = pool.policyOfValue(value, shared);
  return policy && { store, slot, policy, payload: store.values.pack(slot.key, value) };
}

/** Stores what `set` would, but at once. */
export function plant({ store, slot, payload, policy }: Seed): void {
  const mock = mockStoreOf(store);
  const { key } = slot;
  const { tags } = policy;
  const timing = timingOf(policy, store.clock.now());
  mock.despiteOutage(() => {
    if (!timing) return void mock.remove([key]);
    const tokens = store.keys.scopesOf(slot, tags).map((scope) => lastingToken(store, scope));
    void mock.write([{ key, record: newEntry(payload, { tags, tokens }, timing) }]);
  });
}

function lastingToken(store: Store, key: string): string {
  const found = store.peek(key, store.clock.now());
  const record = newScope(Infinity, found?.kind === 'scope' ? found.token : undefined);
  void mockStoreOf(store).write([{ key, record }]);
  return record.token;
}
