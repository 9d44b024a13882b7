import { Redis } from 'ioredis';
import { setTimeout as sleep } from 'node:timers/promises';

const PATIENCE = 30_000;

/** Runs one command on a connection of its own, which a restart or a failover cannot disturb. */
export async function ask(server, ...command) {
  const client = new Redis(server.port, '127.0.0.1', { protocol: 2, retryStrategy: null });
  client.on('error', () => undefined);
  try {
    return await client.call(...command);
  } finally {
    client.disconnect();
  }
}

export async function untilAll(servers, what, holds) {
  const end = Date.now() + PATIENCE;
  for (const server of servers) {
    while (!(await holds(server))) {
      if (Date.now() > end) throw new Error(`Gave up waiting until ${what}.`);
      await sleep(50);
    }
  }
}

export function untilSynced(replicas) {
  return untilAll(replicas, 'the replicas are in step', async (replica) =>
    (await ask(replica, 'INFO', 'replication')).includes('master_link_status:up'),
  );
}

export function addressOf({ port }) {
  return { host: '127.0.0.1', port };
}

/** `build` adds each server to the list as it starts, so that a failure leaves none running. */
export async function startGroup(build) {
  const servers = [];
  const stop = () => Promise.all(servers.map((server) => server.stop()));
  try {
    return { ...(await build(servers)), servers, stop };
  } catch (error) {
    await stop();
    throw error;
  }
}
