import { afterAll, beforeAll } from '@jest/globals';
import { redisDriver } from '../../../lib/drivers/redis/redis-driver.js';
import { ask } from '../../support/servers/redis-admin.js';
import { startRedisCluster } from '../../support/servers/redis-cluster.js';

/** A cluster for the surrounding suite. */
export function withCluster(options = {}) {
  const cluster = {
    nodes: [],
    servers: [],
    stop: async () => undefined,
    store: (more = {}) => redisDriver({ cluster: cluster.nodes, ...more }),
    askAll: (...command) => Promise.all(cluster.servers.map((server) => ask(server, ...command))),
    async masterOf(key) {
      const slot = await ask(cluster.servers[0], 'CLUSTER', 'KEYSLOT', key);
      const ranges: any = await ask(cluster.servers[0], 'CLUSTER', 'SLOTS');
      const [, , [, port]] = ranges.find(([first, last]) => first <= slot && slot <= last);
      return cluster.servers.find((server) => server.port === port);
    },
    /** A key of the default pool that `server` holds. */
    async keyOn(server, stem = 'k') {
      for (let n = 0; ; n++) {
        if ((await cluster.masterOf(entryKey(stem + n))) === server) return stem + n;
      }
    },
  };
  beforeAll(async () => void Object.assign(cluster, await startRedisCluster(options)));
  afterAll(() => cluster.stop());
  return cluster;
}

export const entryKey = (key) => `hoard:#e:default:=${key}`;
