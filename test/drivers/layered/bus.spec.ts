import { afterEach, expect, it, jest } from '@jest/globals';
import * as ioredis6 from 'ioredis';
import * as ioredis5 from 'ioredis5';
import { redisDriver } from '../../../lib/drivers/redis/redis-driver.js';
import { mustNotLoad } from '../../../lib/testing/conformance/steps.js';
import { describeWith } from '../../support/describe-with.js';
import { ask, untilAll } from '../../support/servers/redis-admin.js';
import { managersForEachTest } from '../open-managers.js';
import { withCluster } from '../redis/with-cluster.js';
import { withRedis } from '../redis/with-redis.js';
import { withSentinel } from '../redis/with-sentinel.js';
import { listenersOn } from './listeners.js';

// The driver gets the release that a test names among the client's options.
const byRelease = (name) =>
  function (...args) {
    return new (args.at(-1).release === 5 ? ioredis5 : ioredis6)[name](...args);
  };
jest.unstable_mockModule('ioredis', () => ({
  Redis: byRelease('Redis'),
  Cluster: byRelease('Cluster'),
}));

const open = managersForEachTest();
const clients = [];
afterEach(() => clients.splice(0).forEach((client) => client.disconnect()));

/** Runs each step on both releases at once, with Hoard's own client and with a user's. */
function everyClient({ settings, connect }, options = {}) {
  const all = Object.entries({ 5: ioredis5, 6: ioredis6 }).flatMap(([release, ioredis]) => {
    const client = connect(ioredis).on('error', () => undefined);
    clients.push(client);
    const own = redisDriver({ ...settings(), options: { release: Number(release) } });
    return [
      listenersOn(open, `ioredis ${release}`, own, options),
      listenersOn(open, `a user's ioredis ${release}`, redisDriver({ client }), options),
    ];
  });
  return (step) => Promise.all(all.map(step));
}

/** Waits until all clients cache and hear again, and names those that kept an older copy. */
async function keptThrough(topology, fault, options = {}) {
  const each = everyClient(topology, options);
  await each(({ plant }) => plant('a'));
  await fault(each);
  const kept = await each(async ({ name, reader, until, plant, hearsDelete }) => {
    await until('the layer is dropped', async () => !(await reader.has('a')));
    await plant('b');
    await hearsDelete();
    return (await reader.has('a')) ? [name] : [];
  });
  return kept.flat();
}

function busTests(topology) {
  const askAll = (...command) => Promise.all(topology.masters().map((one) => ask(one, ...command)));

  it.each([
    ['delete', (pool) => pool.delete('a'), undefined],
    ['set', (pool) => pool.set('a', 'new'), 'new'],
    ['clear', (pool) => pool.clear(), undefined],
    ['invalidateTags', (pool) => pool.invalidateTags('t'), undefined],
  ])("%s reaches another manager's memory, and drops nothing else", async (_, change, value) => {
    await everyClient(topology)(({ reader, writer, silent, until, keepsMemoryThrough }) =>
      keepsMemoryThrough(async () => {
        const [mine, theirs] = [reader.namespace('n'), writer.namespace('n')];
        await silent.namespace('n').set('a', 'old', { tags: 't' });
        await until('it is copied', async () => (await mine.get('a')) === 'old');
        expect(await change(theirs)).toBe(true);
        await until('it is heard', async () => (await mine.get('a')) === value);
      }),
    );
  });

  it('sends nothing but heartbeats for local hits, also tagged ones', async () => {
    const each = everyClient(topology);
    await each(({ plant }) => plant('plain'));
    const [until] = await each((listeners) => listeners.until);
    const heartbeat = /^(evalsha|eval|pexpire|hsetnx|hincrby|hget|publish|subscribe)$/;
    const housekeeping = /^(config|info|hello|client|ping|replconf|cluster|quit)\b/;
    await until('only heartbeats arrive', async () => {
      await each(({ copy }) => Promise.all([copy('plain'), copy('tagged', { tags: ['t', 'u'] })]));
      await askAll('CONFIG', 'RESETSTAT');
      await each(async ({ reader }) => {
        for (let n = 0; n < 200; n++) {
          expect([await reader.get('plain'), await reader.get('tagged')]).toEqual(['old', 'old']);
          expect(await reader.remember('tagged', mustNotLoad, { tags: ['t', 'u'] })).toBe('old');
        }
      });
      const commands = (await askAll('INFO', 'commandstats')).join().match(/(?<=cmdstat_)[^:]+/g);
      return commands.every((name) => heartbeat.test(name) || housekeeping.test(name));
    });
  });

  it('drops memory when the subscriber is killed', async () => {
    const fault = () => askAll('CLIENT', 'KILL', 'TYPE', 'pubsub');
    expect(await keptThrough(topology, fault)).toEqual([]);
  });

  it('drops memory after a gap in the numbers', async () => {
    const fault = (each) =>
      each(({ prefix }) =>
        Promise.any(
          topology.masters().map((one) => ask(one, 'HINCRBY', `${prefix}:#bus`, 'number', 1)),
        ),
      );
    expect(await keptThrough(topology, fault)).toEqual([]);
  });

  it('publishes from a full server, also with no counter yet', async () => {
    const each = everyClient(topology);
    await each(({ plant }) => plant('a'));
    await each(({ silent }) => silent.set('b', 'old'));
    await askAll('CONFIG', 'SET', 'maxmemory', 1);
    try {
      await each(async ({ prefix, reader, writer, silent, until }) => {
        expect(await silent.set('refused', 1)).toBe(false);
        expect(await writer.delete('a')).toBe(true);
        await until('it is heard', async () => !(await reader.has('a')));
        expect(await reader.get('b')).toBe('old');
        await Promise.any(topology.masters().map((one) => ask(one, 'DEL', `${prefix}:#bus`)));
        expect(await writer.delete('b')).toBe(true);
        await until('it is heard', async () => !(await reader.has('b')));
      });
    } finally {
      await askAll('CONFIG', 'SET', 'maxmemory', 0);
    }
  });

  it('stops listening when closed', async () => {
    const each = everyClient(topology);
    const channels = async (prefix) => (await askAll('PUBSUB', 'CHANNELS', `${prefix}*`)).flat();
    await each(async ({ prefix, managers, plant, until }) => {
      await plant('a');
      expect(await channels(prefix)).toContain(`${prefix}:#bus:0`);
      await Promise.all(managers.map((manager) => manager.close()));
      await until('nobody listens', async () => (await channels(prefix)).length === 0);
    });
  });

  it('drops memory after a restart', async () => {
    const fault = () => Promise.all(topology.masters().map((server) => server.restart()));
    expect(await keptThrough(topology, fault)).toEqual([]);
  });
}

const clusterTopology = (cluster) => ({
  masters: () => cluster.servers,
  settings: () => ({ cluster: cluster.nodes }),
  connect: ({ Cluster }) => new Cluster(cluster.nodes),
});
const sentinelTopology = (group) => {
  const settings = () => ({ sentinels: [...group.sentinels], name: group.name });
  return {
    masters: () => [group.servers[0]],
    settings,
    connect: ({ Redis }) => new Redis({ ...settings(), failoverDetector: true }),
  };
};
const HASTY = { storeTimeout: '500ms' };

describeWith('redis-server', 'the bus on one server', () => {
  const redis = withRedis();
  busTests({
    masters: () => [redis.server],
    settings: () => ({ url: redis.url }),
    connect: ({ Redis }) => new Redis(redis.url),
  });
});

describeWith('redis-server', 'the bus on a Cluster', () =>
  busTests(clusterTopology(withCluster())),
);

describeWith('redis-server', 'the bus behind Sentinels', () =>
  busTests(sentinelTopology(withSentinel({ downAfter: 60_000 }))),
);

// A paused master keeps its connections, so it is harder to leave than a dead one.
describeWith('redis-server', 'the bus in a Cluster failover', () => {
  const cluster = withCluster({ replicas: true });

  it('drops memory, and moves to the new master', async () => {
    // In braces, it puts the keys of all clients on one master.
    const master = await cluster.masterOf('{one}');
    const replica = cluster.servers[cluster.servers.indexOf(master) + 3];
    const failOver = async () => {
      await untilCaughtUp(replica, master);
      master.pause();
    };
    expect(
      await keptThrough(clusterTopology(cluster), failOver, { ...HASTY, stem: '{one}' }),
    ).toEqual([]);
  }, 60_000);
});

describeWith('redis-server', 'the bus in a Sentinel failover', () => {
  const group = withSentinel();

  it('drops memory, and moves to the new master', async () => {
    const [master, replica] = group.servers;
    const failOver = async () => {
      await untilCaughtUp(replica, master);
      master.pause();
    };
    expect(await keptThrough(sentinelTopology(group), failOver, HASTY)).toEqual([]);
  }, 60_000);
});

async function untilCaughtUp(replica, master) {
  const offsetOf = async (server) =>
    Number(
      /master_repl_offset:(\d+)/.exec((await ask(server, 'INFO', 'replication')) as string)[1],
    );
  const offset = await offsetOf(master);
  await untilAll([replica], 'it has caught up', async () => (await offsetOf(replica)) >= offset);
}
