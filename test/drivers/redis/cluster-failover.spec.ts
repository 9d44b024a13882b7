import { expect, it } from '@jest/globals';
import { Cluster } from 'ioredis';
import { redisDriver } from '../../../lib/drivers/redis/redis-driver.js';
import { eventually, times } from '../../../lib/testing/conformance/steps.js';
import { describeWith } from '../../support/describe-with.js';
import { ask, untilAll } from '../../support/servers/redis-admin.js';
import { managersForEachTest } from '../open-managers.js';
import { entryKey, withCluster } from './with-cluster.js';

const open = managersForEachTest();

describeWith('redis-server', 'a Redis Cluster with replicas', () => {
  const cluster = withCluster({ replicas: true });

  it("reads from masters, whatever the scaleReads of a user's client", async () => {
    const client = new Cluster(cluster.nodes, { scaleReads: 'slave' });
    try {
      await client.get('connects');
      const pool = open({ store: redisDriver({ client }) }).getPool();
      await Promise.all(times(30, (n) => pool.remember(n, () => n)));
      const stats = await cluster.askAll('INFO', 'commandstats');
      expect(stats.map((text: string) => text.includes('cmdstat_mget'))).toEqual(
        times(6, (n) => n < 3),
      );
    } finally {
      client.disconnect();
    }
  });

  it.each([
    ['kill', 1, 'restart'],
    ['pause', 2, 'resume'],
  ])(
    'moves to the replica after a %s, and repeats no increment',
    async (fail, index, mend) => {
      const [master, replica] = [cluster.servers[index], cluster.servers[index + 3]];
      const key = await cluster.keyOn(master, fail);
      const pool = open({ store: cluster.store(), storeTimeout: '1s' }).getPool();
      expect(await pool.increment(key)).toBe(1);
      await untilAll(
        [replica],
        'the replica has caught up',
        async () => (await ask(replica, 'DBSIZE')) === (await ask(master, 'DBSIZE')),
      );
      // The master takes the next increment and holds it unanswered.
      await ask(master, 'CLIENT', 'PAUSE', 5000, 'WRITE');
      const unanswered = pool.increment(key).catch((error) => error.name);
      await eventually('the increment has arrived', async () =>
        /blocked_clients:1/.test((await ask(master, 'INFO', 'clients')) as string),
      );
      await master[fail]();
      expect(await unanswered).toBe('StoreError');

      await eventually('the replica serves', () => pool.has(key));
      expect(await cluster.masterOf(entryKey(key))).toBe(replica);
      expect(await pool.increment(key)).toBe(2);
      await master[mend]();
    },
    60_000,
  );
});
