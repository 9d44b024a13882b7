import { type BatchLoader, Gathering } from '../engine/gathering.js';
import { type Loader, NOT_FOUND } from '../engine/load.js';
import type { Policy } from '../engine/policy.js';
import type { PoolHandle } from './pool-handle.js';

/** `remember` for each key, with the loads gathered into calls of the batch loader. */
export async function rememberMany<K>(
  pool: PoolHandle,
  keys: readonly K[],
  batchLoader: BatchLoader<K>,
  policy: Policy,
): Promise<Map<K, unknown>> {
  const slots = keys.map((key) => pool.slot(key));
  const firstIndexes = new Map<string, number>();
  slots.forEach((slot, index) => firstIndexes.has(slot.key) || firstIndexes.set(slot.key, index));

  const gathering = new Gathering(batchLoader, firstIndexes.size);
  const values = new Map<string, unknown>();
  await Promise.all(
    Array.from(firstIndexes.values(), async (index) => {
      let idle = false;
      const loader: Loader = (context) => {
        const wasIdle = idle;
        idle = true;
        if (wasIdle) gathering.setIdle(false);
        return gathering.want(keys[index], context);
      };
      const setIdle = (now: boolean): void => {
        if (now !== idle) gathering.setIdle((idle = now));
      };
      try {
        values.set(slots[index].key, await pool.remember(slots[index], loader, policy, setIdle));
      } finally {
        setIdle(true);
      }
    }),
  );

  const found = new Map<K, unknown>();
  keys.forEach((key, index) => {
    const value = values.get(slots[index].key);
    if (value !== NOT_FOUND) found.set(key, value);
  });
  return found;
}
