import { Redis } from 'ioredis';
import {
  createNotificationPair,
  GroupLoader,
  Loader,
  RedisCache,
  RedisGroupCache,
} from 'layered-loader';
import { TTL_MS } from '../workload.js';

export async function open(settings) {
  if (settings.tagsFor) return openGrouped(settings);
  const { store, url, prefix, capacity, load } = settings;
  const client = store === 'memory' ? undefined : new Redis(url);
  const loader = new Loader({
    inMemoryCache: store === 'redis' ? undefined : { ttlInMsecs: TTL_MS, maxItems: capacity },
    asyncCache: client && new RedisCache(client, { prefix, json: true, ttlInMsecs: TTL_MS }),
    dataSourceGetOneFn: load,
    ...(store === 'layered' && notifications(settings)),
  });
  await loader.init();
  return {
    get: (key) => loader.get(key),
    set: (key, value) => loader.forceSetValue(key, value),
    delete: (key) => loader.invalidateCacheFor(key),
    clear: () => loader.invalidateCache(),
    close: () => loader.close().then(() => client?.quit()),
  };
}

/** It has no tags. The nearest thing is a group, and an entry is in only one. */
function openGrouped({ url, prefix, load, tagsFor }) {
  const client = new Redis(url);
  const loader = new GroupLoader({
    asyncCache: new RedisGroupCache(client, { prefix, json: true, ttlInMsecs: TTL_MS }),
    dataSources: [{ name: 'database', getFromGroup: (key) => load(key) }],
  });
  return {
    get: (key) => loader.get(key, tagsFor(key)[0]),
    invalidateTag: (tag) => loader.invalidateCacheForGroup(tag),
    close: () => loader.close().then(() => client.quit()),
  };
}

function notifications({ url, prefix }) {
  const { publisher, consumer } = createNotificationPair({
    channel: prefix,
    publisherRedis: new Redis(url),
    consumerRedis: new Redis(url),
  });
  return { notificationPublisher: publisher, notificationConsumer: consumer };
}
