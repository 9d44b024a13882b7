import { TTL_SECONDS } from '../workload.js';
import { importFromRoot } from './import-from-root.js';

const { createHoard, layeredDriver, memoryDriver } = await importFromRoot('nestjs-hoard/core');
const { redisDriver } = await importFromRoot('nestjs-hoard/redis');

export function open(settings) {
  const { prefix, load, tagsFor, logger } = settings;
  const manager = createHoard({ store: storeOf(settings), prefix, ttl: TTL_SECONDS, logger });
  const pool = manager.getPool();
  // No option turns counting off, so its cost is measured by taking the pool's meter away.
  if (settings.uncounted) pool[Symbol.for('nestjs-hoard.handle')].state.meter = undefined;
  return {
    get: tagsFor
      ? (key) => pool.remember(key, () => load(key), { tags: tagsFor(key) })
      : (key) => pool.remember(key, () => load(key)),
    set: (key, value) => pool.set(key, value),
    delete: (key) => pool.delete(key),
    clear: () => pool.clear(),
    invalidateTag: (tag) => pool.invalidateTags(tag),
    close: () => manager.close(),
  };
}

function storeOf({ store, url, nodes, shares }) {
  if (store === 'layered') return layeredDriver({ layers: ['memory:', url] });
  if (store === 'cluster') return redisDriver({ cluster: nodes });
  return shares ? memoryDriver({ isolation: 'reference' }) : url;
}
