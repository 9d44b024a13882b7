import { BentoCache, bentostore } from 'bentocache';
import { memoryDriver } from 'bentocache/drivers/memory';
import { redisBusDriver, redisDriver } from 'bentocache/drivers/redis';
import { TTL_MS } from '../workload.js';

export function open({ store, host, port, prefix, capacity, shares, load, tagsFor }) {
  const connection = { host, port };
  const layers = bentostore();
  if (store !== 'redis')
    layers.useL1Layer(memoryDriver({ maxItems: capacity, serialize: !shares }));
  if (store !== 'memory') layers.useL2Layer(redisDriver({ connection }));
  if (store === 'layered') layers.useBus(redisBusDriver({ connection }));
  const bento = new BentoCache({ default: 'main', stores: { main: layers }, prefix, ttl: TTL_MS });
  return {
    get: tagsFor
      ? (key) => bento.getOrSet({ key, factory: () => load(key), tags: tagsFor(key) })
      : (key) => bento.getOrSet({ key, factory: () => load(key) }),
    set: (key, value) => bento.set({ key, value }),
    delete: (key) => bento.delete({ key }),
    clear: () => bento.clear(),
    invalidateTag: (tag) => bento.deleteByTag({ tags: [tag] }),
    close: () => bento.disconnectAll(),
  };
}
