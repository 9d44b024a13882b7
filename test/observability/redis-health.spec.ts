import { expect, it } from '@jest/globals';
import { Redis } from 'ioredis';
import { open } from '../core/pools/managers.js';
import { describeWith } from '../support/describe-with.js';
import { startRedis } from '../support/servers/redis.js';

const LIMIT = 4 * 2 ** 20;

describeWith('redis-server', 'the health of a real Redis', () => {
  it("has the server's usage and evictions, and then follows its end", async () => {
    const server = await startRedis(['--maxmemory', LIMIT, '--maxmemory-policy', 'allkeys-lru']);
    const admin = new Redis(server.url);
    try {
      const { hoard, pool } = open({ store: server.url, storeTimeout: '2s' });
      expect((await hoard.health()).stores.default).toMatchObject({
        status: 'up',
        driver: 'redis',
        latency: expect.any(Number),
        usage: { entries: 0, limit: LIMIT, evictions: 0 },
      });

      for (let key = 0; key < 100; key++) await pool.set(key, 'x'.repeat(100_000));
      await admin.config('SET', 'maxmemory', 2 * LIMIT);
      const evictions = Number(/evicted_keys:(\d+)/.exec(await admin.info('stats'))?.[1]);
      // A manager whose last measure happened to be slow would give those figures again.
      const { usage } = (await open({ store: server.url }).hoard.health()).stores.default;
      expect(usage).toMatchObject({ entries: await admin.dbsize(), evictions });
      expect(evictions).toBeGreaterThan(50);
      expect(usage?.bytes).toBeGreaterThan(LIMIT / 2);

      admin.disconnect();
      await server.kill();
      for (const key of ['a', 'b', 'c']) expect(await pool.delete(key)).toBe(false);
      const health = await hoard.health();
      expect(health.status).toBe('down');
      expect(health.stores.default).toMatchObject({
        reachable: false,
        breaker: 'open',
        queuedInvalidations: 3,
        usage: undefined,
        error: expect.stringContaining('Store "default" (redis) failed'),
      });
    } finally {
      admin.disconnect();
      await server.stop();
    }
  });
});
