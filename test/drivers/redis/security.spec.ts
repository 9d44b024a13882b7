import { beforeAll, expect, it } from '@jest/globals';
import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { inspect } from 'node:util';
import { systemClock } from '../../../lib/core/clock.js';
import { redisDriver } from '../../../lib/drivers/redis/redis-driver.js';
import { collect } from '../../../lib/testing/conformance/steps.js';
import { describeWith } from '../../support/describe-with.js';
import { ask } from '../../support/servers/redis-admin.js';
import { startRedisSentinel } from '../../support/servers/redis-sentinel.js';
import { freePort } from '../../support/servers/server-process.js';
import { listenersOn } from '../layered/listeners.js';
import { managersForEachTest } from '../open-managers.js';
import { withCluster } from './with-cluster.js';
import { withRedis } from './with-redis.js';

const open = managersForEachTest();

// ioredis 5.4 does not pass on why a Sentinel refused it.
const IOREDIS = createRequire(import.meta.url)('ioredis/package.json').version;

const manual = readFileSync(new URL('../../../docs/redis.md', import.meta.url), 'utf8');
const [, ...documentedAcl] = /^ACL SETUSER .*/m.exec(manual)[0].split(' ');
const login = { username: 'hoard', password: 'secret' };

const WORKS = { loaded: 1, counts: [1, 2], keys: ['a', 'n'], pruned: 2, measured: true };

async function useEveryCommand(store) {
  const manager = open({ store, onStoreError: 'throw' });
  const pool = manager.getPool();
  const loaded = await pool.remember('a', () => 1, { tags: 't' });
  const counts = [await pool.increment('n'), await pool.increment('n')];
  const keys = (await collect<string>(pool.keys())).sort();
  await pool.invalidateTags('t');
  await pool.clear();
  const pruned = await manager.prune();
  const driver = await store.open({ clock: systemClock, timeout: 20_000 });
  const { bytes } = await driver.usage().finally(() => driver.close());
  return { loaded, counts, keys, pruned, measured: bytes > 0 };
}

async function linesLoggedByBus(store) {
  const { managers, hearsDelete } = listenersOn(open, 'ACL', store, { prefix: 'hoard' });
  await hearsDelete();
  return managers.flatMap(({ logged }) => logged).filter((line) => /NOPERM|permission/i.test(line));
}

async function refusalBy(store) {
  const manager = open({ store });
  const error = await manager
    .getPool()
    .increment('n')
    .catch((thrown) => thrown);
  expect(inspect([error, manager.logged], { depth: null })).not.toContain('hunter2');
  return error.message;
}

describeWith('redis-server', 'the documented ACL', () => {
  const redis = withRedis();
  const cluster = withCluster();

  it('is enough for one server, and guards other keys', async () => {
    await ask(redis.server, 'ACL', ...documentedAcl);
    const store = redisDriver({ url: `${redis.url}/1`, options: login });
    expect(await useEveryCommand(store)).toEqual(WORKS);
    expect(await linesLoggedByBus(store)).toEqual([]);
    const client = await open({ store }).client();
    await expect(client.get('theirs')).rejects.toThrow(/NOPERM/);
  });

  it('is enough for a cluster, where a wrong password is reported as that', async () => {
    await cluster.askAll('ACL', ...documentedAcl);
    expect(await useEveryCommand(cluster.store({ options: login }))).toEqual(WORKS);
    expect(await useEveryCommand(cluster.store({ options: { redisOptions: login } }))).toEqual(
      WORKS,
    );
    expect(await linesLoggedByBus(cluster.store({ options: login }))).toEqual([]);
    expect(await refusalBy(cluster.store({ options: { ...login, password: 'hunter2' } }))).toMatch(
      /WRONGPASS/,
    );
  });

  it('is enough behind Sentinels, where a wrong password is reported as that', async () => {
    const { sentinels, name, servers, stop } = await startRedisSentinel({ downAfter: 60_000 });
    const storeWith = (options) => redisDriver({ sentinels, name, options });
    try {
      await ask(servers[0], 'ACL', ...documentedAcl);
      expect(await useEveryCommand(storeWith(login))).toEqual(WORKS);
      expect(await linesLoggedByBus(storeWith(login))).toEqual([]);
      expect(await refusalBy(storeWith({ ...login, password: 'hunter2' }))).toMatch(/WRONGPASS/);
      expect(
        await refusalBy(storeWith({ sentinelUsername: 'nobody', sentinelPassword: 'hunter2' })),
      ).toMatch(IOREDIS.startsWith('5.4.') ? /All sentinels are unreachable/ : /WRONGPASS/);
    } finally {
      await stop();
    }
  });
});

describeWith(['redis-server', 'openssl'], 'TLS and a password', () => {
  const redis = withRedis();
  const cluster = withCluster();
  let files;
  let tls;
  let port;

  async function openTlsPort(server) {
    const tlsPort = await freePort();
    const settings = {
      'tls-key-file': files[0],
      'tls-cert-file': files[1],
      'tls-auth-clients': 'no',
      'tls-port': tlsPort,
    };
    await ask(server, 'CONFIG', 'SET', ...Object.entries(settings).flat());
    return { host: '127.0.0.1', port: tlsPort };
  }

  beforeAll(async () => {
    files = ['key.pem', 'cert.pem'].map((name) => join(redis.server.folder, name));
    const request =
      'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 1 -subj /CN=test ' +
      '-addext subjectAltName=IP:127.0.0.1';
    execFileSync('openssl', [...request.split(' '), '-keyout', files[0], '-out', files[1]], {
      stdio: 'ignore',
    });
    tls = { ca: readFileSync(files[1]) };
    ({ port } = await openTlsPort(redis.server));
    await redis.admin.config('SET', 'requirepass', 'secret');
  });
  const urlWith = (password) => `rediss://:${password}@127.0.0.1:${port}`;

  it('connects with a trusted certificate', async () => {
    expect(
      await useEveryCommand(redisDriver({ url: urlWith('secret'), options: { tls } })),
    ).toEqual(WORKS);
  });

  it('connects to every master of a cluster', async () => {
    const natMap = {};
    for (const server of cluster.servers)
      natMap[`127.0.0.1:${server.port}`] = await openTlsPort(server);
    expect(
      await useEveryCommand(
        redisDriver({ cluster: Object.values(natMap), options: { tls, natMap } }),
      ),
    ).toEqual(WORKS);
  });

  it('refuses a certificate that it does not trust', async () => {
    expect(await refusalBy(urlWith('hunter2'))).toMatch(/self.signed/);
  });

  it('reports a wrong or missing password', async () => {
    expect(await refusalBy(redisDriver({ url: urlWith('hunter2'), options: { tls } }))).toMatch(
      /WRONGPASS/,
    );
    expect(await refusalBy(redis.url)).toMatch(/NOAUTH/);
  });
});
