import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, beforeAll } from '@jest/globals';
import { describeWith } from '../support/describe-with.js';
import { describeAcrossProcesses } from '../support/processes/describe-across-processes.js';
import { startMariadb } from '../support/servers/mariadb.js';
import { startMemcached } from '../support/servers/memcached.js';
import { startPostgres } from '../support/servers/postgres.js';
import { startRedisCluster } from '../support/servers/redis-cluster.js';
import { startRedisSentinel } from '../support/servers/redis-sentinel.js';
import { startRedis } from '../support/servers/redis.js';

const redisDriver = (options) => ({
  from: 'nestjs-hoard/redis',
  call: 'redisDriver',
  with: options,
});

async function makeFolder() {
  const path = mkdtempSync(join(tmpdir(), 'hoard-shared-'));
  return { path, stop: () => rmSync(path, { recursive: true, force: true }) };
}

async function startTwoMemcacheds() {
  const servers = [await startMemcached(), await startMemcached()];
  const url = `memcached://${servers.map(({ address }) => address).join(',')}`;
  return { url, stop: () => Promise.all(servers.map((server) => server.stop())) };
}

function onStore(name: string, programs: string[], start, storeOf = (server) => server.url) {
  describeWith(programs, name, () => {
    let server;
    beforeAll(async () => void (server = await start()), 60_000);
    afterAll(() => server.stop());
    describeAcrossProcesses(() => storeOf(server));
  });
}

onStore('Redis', ['redis-server'], startRedis);
onStore('Redis Cluster', ['redis-server'], startRedisCluster, ({ nodes }) =>
  redisDriver({ cluster: nodes }),
);
onStore('Redis Sentinel', ['redis-server'], startRedisSentinel, ({ sentinels, name }) =>
  redisDriver({ sentinels, name }),
);
onStore('Memcached', ['memcached'], startTwoMemcacheds);
onStore('PostgreSQL', ['initdb', 'postgres'], startPostgres);
onStore('MariaDB', ['mariadbd', 'mariadb-install-db'], startMariadb);
onStore('files', [], makeFolder, ({ path }) => `file:${path}`);
onStore('SQLite', [], makeFolder, ({ path }) => `sqlite:${path}/cache.db`);
onStore('LMDB', [], makeFolder, ({ path }) => `lmdb:${path}`);
