import { rmSync } from 'node:fs';
import { join } from 'node:path';
import { ask } from '../../support/servers/redis-admin.js';
import { startRedisCluster } from '../../support/servers/redis-cluster.js';
import { startRedisSentinel } from '../../support/servers/redis-sentinel.js';
import { startRedis } from '../../support/servers/redis.js';
import { pause, repeatDuringOutage, restart } from './faults.js';
import { replicatedFaults, Shard } from './redis-faults.js';

/** A key in the slots of each master. */
const CLUSTER_KEYS = ['{b}', '{c}', '{a}'];

export async function redis() {
  // Redis logs a write before it answers, so its records survive a kill and none is rolled back.
  const server = await startRedis(['--appendonly', 'yes', '--appendfsync', 'no']);
  const shard = new Shard(server);
  const wipe = () => rmSync(join(server.folder, 'appendonlydir'), { recursive: true });
  return {
    server,
    connection: { url: server.url },
    answers: () => shard.takesWrites(),
    stop: () => server.stop(),
    faults: {
      pause: () => pause(server),
      restart: () => restart(server),
      wipe: () => restart(server, wipe),
      full: () => shard.fill(),
      evict: () => shard.evict(),
    },
  };
}

export async function layered() {
  const store = await redis();
  const cutBus = () => ask(store.server, 'CLIENT', 'KILL', 'TYPE', 'pubsub');
  store.connection.layered = true;
  store.faults['cut-bus'] = () => repeatDuringOutage(50, cutBus);
  return store;
}

export async function cluster(random) {
  const { servers, nodes, stop } = await startRedisCluster({ replicas: true });
  const shards = CLUSTER_KEYS.map(
    (key, index) => new Shard(servers[index], servers[index + 3], key),
  );
  return {
    connection: { cluster: nodes },
    answers: async () =>
      (await Promise.all(shards.map((each) => each.takesWrites()))).every(Boolean),
    stop,
    faults: replicatedFaults(() => random.pick(shards)),
  };
}

export async function sentinel() {
  const { servers, sentinels, name, stop } = await startRedisSentinel();
  const shard = new Shard(servers[0], servers[1]);
  // The Sentinels would do the same, but only after several seconds.
  const rejoin = ({ master, replica }) => ask(replica, 'REPLICAOF', '127.0.0.1', master.port);
  return {
    connection: { sentinels, name },
    async answers() {
      const [, port] = await ask(sentinels[0], 'SENTINEL', 'GET-MASTER-ADDR-BY-NAME', name);
      return Number(port) === shard.master.port && shard.takesWrites();
    },
    stop,
    faults: replicatedFaults(() => shard, rejoin),
  };
}
