import { type BatchLoader, Gathering } from '../engine/gathering.js';
import { NOT_FOUND } from '../engine/load.js';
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

  const [missing, stale] = [new Gathering(batchLoader), new Gathering(batchLoader)];
  const members = Array.from(firstIndexes.values(), (index) => ({
    index,
    ...missing.join(keys[index]),
  }));
  const values = new Map<string, unknown>();
  await pool.traced('remember', slots, policy.tags, () =>
    Promise.all(
      members.map(async ({ index, loader, onWait, leave }) => {
        const slot = slots[index];
        const request = { slot, loader, policy, onWait, forReload: () => stale.join(keys[index]) };
        values.set(slot.key, await pool.recall(request).finally(leave));
      }),
    ),
  );

  const found = new Map<K, unknown>();
  keys.forEach((key, index) => {
    const value = values.get(slots[index].key);
    if (value !== NOT_FOUND) found.set(key, value);
  });
  return found;
}
