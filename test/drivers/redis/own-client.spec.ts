import { afterEach, describe, expect, it } from '@jest/globals';
import { Redis as Redis6 } from 'ioredis';
import { Redis as Redis5 } from 'ioredis5';
import { systemClock, within } from '../../../lib/core/clock.js';
import { redisDriver } from '../../../lib/drivers/redis/redis-driver.js';
import { RawStore } from '../../../lib/testing/conformance/raw-store.js';
import { eventually, times } from '../../../lib/testing/conformance/steps.js';
import { describeWith } from '../../support/describe-with.js';
import { managersForEachTest } from '../open-managers.js';
import { withRedis } from './with-redis.js';

const open = managersForEachTest();

describeWith('redis-server', "a user's own client", () => {
  const redis = withRedis();

  describe.each([
    [5, Redis5],
    [6, Redis6],
  ])('of ioredis %i', (_, Redis: any) => {
    let client;
    afterEach(() => client.disconnect());
    function poolOn(options) {
      client = new Redis(redis.url, options);
      return open({ store: redisDriver({ client }) }).getPool();
    }

    it.each([
      { keyPrefix: 'app:' },
      { lazyConnect: true },
      { enableAutoPipelining: true },
      { stringNumbers: true },
      { protocol: 2 },
      { db: 2 },
    ])('works with %j', async (options) => {
      const pool = poolOn(options);
      const bytes = Buffer.from([0, 255]);
      expect([await pool.add('a', bytes), await pool.add('a', 2)]).toEqual([true, false]);
      expect([await pool.increment('n'), await pool.increment('n')]).toEqual([1, 2]);
      expect(await pool.get('a')).toEqual(bytes);
      await pool.clear();
      expect(await pool.prune()).toBe(2);
    });

    it.each([false, true])(
      'counts once when an answer is lost (auto-pipelining: %s)',
      async (enableAutoPipelining) => {
        const pool = poolOn({ enableAutoPipelining });
        await pool.increment('n');
        await pool.increment('n');
        const { evalsha } = client;
        client.evalsha = (...args) => {
          client.stream.pause();
          client.evalsha = evalsha;
          return client.evalsha(...args);
        };
        const unanswered = pool.increment('n').catch((error) => error.message);
        const other = open({ store: redis.url }).getPool();
        await eventually('it has run', async () => (await other.get('n')) === 3);
        client.stream.destroy();
        expect(await unanswered).toMatch(/closed before the answer/);
        expect(await pool.increment('n')).toBe(4);
      },
    );

    it('is given no more commands while the server is silent', async () => {
      client = new Redis(redis.url);
      // Past the breaker, which would keep most calls from the driver.
      const raw = await RawStore.of(open({ store: redisDriver({ client }), storeTimeout: '1s' }));
      const answers = () =>
        raw.read('a').then(
          () => true,
          () => false,
        );
      const isRefused = () =>
        raw.read('a').catch(({ message }) => /stopped answering/.test(message));
      await eventually('the store answers', answers);
      redis.server.pause();
      try {
        await eventually(
          'calls are refused',
          async () => (await within(systemClock, 50, isRefused())) === true,
        );
        const waiting = client.commandQueue.length;
        await Promise.allSettled(times(50, (n) => raw.read(`k${n}`)));
        expect(client.commandQueue).toHaveLength(waiting);
      } finally {
        redis.server.resume();
      }
      await eventually('it is used again', answers);
    });
  });
});
