import { expect, it } from '@jest/globals';
import { describeDriver } from '../../../lib/testing/conformance/describe-driver.js';
import { describeWith } from '../../support/describe-with.js';
import { managersForEachTest } from '../open-managers.js';
import { withCluster } from './with-cluster.js';
import { withRedis } from './with-redis.js';

/** `ioredis` is the module that the driver is expected to load. */
export function describeConformance(title, ioredis) {
  const open = managersForEachTest();

  describeWith('redis-server', `one server, on ${title}`, () => {
    const redis = withRedis();
    it('runs on that release', async () => {
      expect(await open({ store: redis.url }).client()).toBeInstanceOf(ioredis.Redis);
    });
    describeDriver('Redis', () => redis.url, { updates: 1000 });
  });

  describeWith('redis-server', `three masters, on ${title}`, () => {
    const cluster = withCluster();
    it('gives the app a Cluster of that release, and closes it', async () => {
      const manager = open({ store: cluster.store() });
      const client = await manager.client();
      expect(client).toBeInstanceOf(ioredis.Cluster);
      expect(await client.lpush('list', 'item')).toBe(1);
      await manager.close();
      await expect(client.llen('list')).rejects.toThrow(/closed|ended|available/i);
    });
    describeDriver('Redis Cluster', () => cluster.store());
  });
}
