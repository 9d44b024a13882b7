import { beforeEach, expect, it, jest } from '@jest/globals';
import * as ioredis6 from 'ioredis';
import * as ioredis5 from 'ioredis5';
import { execFile } from 'node:child_process';
import { Socket } from 'node:net';
import { promisify } from 'node:util';
import { systemClock } from '../../../lib/core/clock.js';
import { slotOf } from '../../../lib/drivers/redis/cluster/key-slot.js';
import { redisDriver } from '../../../lib/drivers/redis/redis-driver.js';
import { ODD_TEXTS } from '../../../lib/testing/conformance/odd-text.js';
import { collect, mustNotLoad, times } from '../../../lib/testing/conformance/steps.js';
import { describeWith } from '../../support/describe-with.js';
import { ask } from '../../support/servers/redis-admin.js';
import { managersForEachTest } from '../open-managers.js';
import { entryKey, withCluster } from './with-cluster.js';

const open = managersForEachTest();
const entries = times(90, (n) => [`k${n}`, n] as const);

describeWith('redis-server', 'Redis Cluster', () => {
  const cluster = withCluster();
  const strict = (store = cluster.store()) => open({ store, onStoreError: 'throw' });
  const errorsSeen = async () => (await cluster.askAll('INFO', 'errorstats')).join();
  beforeEach(async () => {
    await cluster.askAll('FLUSHALL');
    await cluster.askAll('CONFIG', 'RESETSTAT');
  });

  it('hashes a key as the server does', async () => {
    for (const key of ['{a}b', 'a{}b{c}', '{{a}}', '}{a', 'a{b}{c}', 'é{ü}', ...ODD_TEXTS]) {
      expect(slotOf(key)).toBe(await ask(cluster.servers[0], 'CLUSTER', 'KEYSLOT', key));
    }
  });

  it('finds every master from one, and spreads, lists, counts and prunes over all', async () => {
    const manager = strict(redisDriver({ cluster: [cluster.nodes[1]] }));
    const pool = manager.getPool();
    await pool.setMany(entries, { tags: ['a', 'b'] });
    const sizes = (await cluster.askAll('DBSIZE')) as number[];
    expect(Math.min(...sizes)).toBeGreaterThan(15);
    expect(await collect(pool.keys())).toHaveLength(90);
    const context: any = { clock: systemClock, timeout: 20_000 };
    const driver = await cluster.store().open(context);
    const usage = await driver.usage().finally(() => driver.close());
    expect(usage.records).toBe(sizes[0] + sizes[1] + sizes[2]);

    await pool.invalidateTags(['a', 'b']);
    expect(await manager.prune()).toBe(90);
    expect((await cluster.askAll('KEYS', entryKey('*'))).flat()).toEqual([]);
    expect(await errorsSeen()).not.toMatch(/CROSSSLOT|MOVED/);
  });

  it('sends 16 hits in one write to each master', async () => {
    const pool = strict().getPool();
    await pool.setMany(entries, { tags: 't' });
    const writes = ['_write', '_writev'].map((name) => jest.spyOn(Socket.prototype as any, name));
    const hits = await Promise.all(
      times(16, (n) => pool.remember(`k${n}`, mustNotLoad, { tags: 't' })),
    );
    const ports = writes.flatMap((spy) =>
      spy.mock.contexts.map((socket: any) => socket.remotePort),
    );
    jest.restoreAllMocks();
    expect(hits).toEqual(times(16, (n) => n));
    for (const { port } of cluster.nodes)
      expect(ports.filter((each) => each === port)).toHaveLength(1);
  });

  it('counts exactly while a slot moves, by ASK and then MOVED', async () => {
    const pool = strict().getPool();
    const key = entryKey('n');
    const slot = slotOf(key);
    const from = await cluster.masterOf(key);
    const to = cluster.servers.find((server) => server !== from);
    const counts = [await pool.increment('n')];
    await ask(to, 'CLUSTER', 'SETSLOT', slot, 'IMPORTING', from.id);
    await ask(from, 'CLUSTER', 'SETSLOT', slot, 'MIGRATING', to.id);
    counts.push(await pool.increment('n'));
    await ask(from, 'MIGRATE', '127.0.0.1', to.port, key, 0, 5000);
    await ask(to, 'SCRIPT', 'FLUSH');
    counts.push(await pool.increment('n'));
    expect(await errorsSeen()).toMatch(/errorstat_ASK/);
    expect(await errorsSeen()).not.toMatch(/MOVED/);
    for (const server of new Set([to, from, ...cluster.servers])) {
      await ask(server, 'CLUSTER', 'SETSLOT', slot, 'NODE', to.id);
    }
    counts.push(await pool.increment('n'), await pool.increment('n'));
    expect(counts).toEqual([1, 2, 3, 4, 5]);
    expect(await errorsSeen()).toMatch(/errorstat_MOVED:count=1\b/);
  });

  it('loses no value and no count while redis-cli moves slots under load', async () => {
    const pool = strict().getPool();
    const [from, to] = cluster.servers;
    const keys = times(2000, (n) => `k${n}`).filter((key) => slotOf(entryKey(key)) < 100);
    const move = ['--cluster-from', from.id, '--cluster-to', to.id, '--cluster-slots', '100'];
    const count = () => Promise.all(keys.map((key) => pool.increment(key)));
    await count();
    let moving = true;
    const moved = promisify(execFile)('redis-cli', [
      '--cluster',
      'reshard',
      `127.0.0.1:${from.port}`,
      ...move,
      '--cluster-yes',
    ]).finally(() => (moving = false));
    for (let round = 2; moving; round++) expect(await count()).toEqual(keys.map(() => round));
    await moved;
    expect(await errorsSeen()).toMatch(/MOVED/);
  });

  it('invalidates when every master is full', async () => {
    const pool = open({ store: cluster.store() }).getPool();
    await pool.setMany({ a: 1, b: 2 });
    await pool.set('c', 3, { tags: 't' });
    await cluster.askAll('CONFIG', 'SET', 'maxmemory', 1);
    try {
      expect(await pool.set('d', 4)).toBe(false);
      expect([await pool.delete('a'), await pool.invalidateTags('t')]).toEqual([true, true]);
      expect([await pool.has('a'), await pool.get('b'), await pool.has('c')]).toEqual([
        false,
        2,
        false,
      ]);
      expect([await pool.clear(), await pool.has('b')]).toEqual([true, false]);
    } finally {
      await cluster.askAll('CONFIG', 'SET', 'maxmemory', 0);
    }
  });

  it('reaches nodes at the addresses that natMap gives', async () => {
    const natMap = (name) => ({ host: 'localhost', port: Number(name.split(':')[1]) });
    const connect = jest.spyOn(Socket.prototype, 'connect');
    await strict(cluster.store({ options: { natMap, family: 4 } }))
      .getPool()
      .setMany(entries);
    const targets = connect.mock.calls
      .flat(2)
      .filter((target: any) => target?.host === 'localhost');
    jest.restoreAllMocks();
    expect(targets).toHaveLength(3);
  });

  it.each([
    [5, { keyPrefix: 'app:', lazyConnect: true }],
    [6, { keyPrefix: 'app:', lazyConnect: true }],
    [5, { redisOptions: { keyPrefix: 'app:' }, enableAutoPipelining: true, scaleReads: 'all' }],
    [6, { redisOptions: { keyPrefix: 'app:', stringNumbers: true }, enableAutoPipelining: true }],
  ])("works beside a user's Cluster of ioredis %i with %j", async (major, options: any) => {
    const client = new (major === 5 ? ioredis5 : ioredis6).Cluster(cluster.nodes, options);
    try {
      const manager = strict(redisDriver({ client }));
      const pool = manager.getPool();
      await pool.setMany(entries);
      expect([await pool.increment('n'), await pool.increment('n')]).toEqual([1, 2]);
      expect(await collect(pool.keys())).toHaveLength(91);
      expect((await cluster.askAll('KEYS', `app:${entryKey('*')}`)).flat()).toHaveLength(91);
      expect(await errorsSeen()).not.toMatch(/MOVED/);
      expect(await manager.client()).toBe(client);
      await manager.close();
      expect(await client.exists(entryKey('n'))).toBeTruthy();
    } finally {
      client.disconnect();
    }
  });

  it('closes every connection, also to a paused master', async () => {
    const connect = jest.spyOn(Socket.prototype, 'connect');
    const manager = strict();
    await manager.getPool().setMany(entries);
    const sockets = [...connect.mock.contexts] as Socket[];
    jest.restoreAllMocks();
    cluster.servers[0].pause();
    await manager.close().finally(() => cluster.servers[0].resume());
    expect(sockets.map(({ destroyed }) => destroyed)).toEqual([true, true, true]);
  });
});
