import type { DriverRecipe } from '../../core/driver.js';
import { ClusterRouter } from './cluster/cluster-router.js';
import { isCluster } from './redis-client.js';
import { accessByAddress, accessThrough, connectToMaster } from './redis-connections.js';
import type { Timing } from './redis-link.js';
import { checkRedisOptions, type RedisDriverOptions } from './redis-options.js';
import type { RedisServers } from './redis-servers.js';
import { RedisStore } from './redis-store.js';
import { SingleMaster } from './single-master.js';

/** Keeps entries in Redis, through ioredis: on one server, behind Sentinels or in a Cluster. */
export function redisDriver(urlOrOptions: string | RedisDriverOptions = {}): DriverRecipe {
  const given = typeof urlOrOptions === 'string' ? { url: urlOrOptions } : urlOrOptions;
  checkRedisOptions(given);
  const settings = { ...given };
  return {
    name: 'redis',
    carriesMessages: true,
    open: async (context) => new RedisStore(await serversOf(settings, context), context),
  };
}

async function serversOf(settings: RedisDriverOptions, timing: Timing): Promise<RedisServers> {
  const { client, cluster, options } = settings;
  if (cluster) return new ClusterRouter(await accessByAddress(cluster, options), timing);
  if (!client) return new SingleMaster(await connectToMaster(settings), true, timing);
  if (isCluster(client)) return new ClusterRouter(accessThrough(client, timing), timing);
  return new SingleMaster(client, false, timing);
}
