import { addressOf, ask, startGroup, untilAll, untilSynced } from './redis-admin.js';
import { freePort, ServerProcess } from './server-process.js';

const SLOT_RANGES = [
  [0, 5460],
  [5461, 10_922],
  [10_923, 16_383],
];

/**
 * Three masters, which go on serving when one of them is down. `servers` holds the masters and
 * then, with `replicas: true`, the replica of each in the same order. `nodes` names the masters.
 */
export function startRedisCluster({ replicas = false, extraArgs = [] } = {}) {
  return startGroup(async (servers) => {
    while (servers.length < (replicas ? 6 : 3)) {
      servers.push(await startNode(replicas ? 1500 : 15_000, extraArgs));
    }
    const masters = servers.slice(0, 3);
    for (const [index, server] of servers.entries()) {
      server.id = await ask(server, 'CLUSTER', 'MYID');
      await ask(server, 'CLUSTER', 'SET-CONFIG-EPOCH', index + 1);
      if (index < 3) await ask(server, 'CLUSTER', 'ADDSLOTSRANGE', ...SLOT_RANGES[index]);
      for (const { port, busPort } of servers.slice(0, index)) {
        await ask(server, 'CLUSTER', 'MEET', '127.0.0.1', port, busPort);
      }
    }
    await untilAll(servers, 'the nodes have met', async (server) => {
      const known = await ask(server, 'CLUSTER', 'NODES');
      return servers.every(({ id }) => known.includes(id));
    });
    if (replicas) await addReplicas(servers);
    await untilAll(servers, 'the cluster is up', async (server) =>
      /cluster_state:ok.*cluster_slots_ok:16384/s.test(await ask(server, 'CLUSTER', 'INFO')),
    );
    return { nodes: masters.map(addressOf) };
  });
}

function startNode(nodeTimeout, extraArgs) {
  return ServerProcess.start({
    program: 'redis-server',
    prepare: async (server) => void (server.busPort = await freePort()),
    args: ({ port, busPort }) =>
      [
        ['--port', port, '--bind', '127.0.0.1', '--save', '', '--repl-diskless-sync-delay', 0],
        ['--cluster-enabled', 'yes', '--cluster-port', busPort],
        ['--cluster-node-timeout', nodeTimeout, '--cluster-require-full-coverage', 'no'],
        extraArgs,
      ].flat(),
    ready: /Ready to accept connections/,
  });
}

async function addReplicas(servers) {
  const replicas = servers.slice(3);
  for (const [index, replica] of replicas.entries()) {
    await ask(replica, 'CLUSTER', 'REPLICATE', servers[index].id);
  }
  await untilSynced(replicas);
  await untilAll(
    servers,
    'all know the replicas',
    async (server) => (await ask(server, 'CLUSTER', 'NODES')).match(/slave/g)?.length === 3,
  );
}
