import { describe, expect, it } from '@jest/globals';
import { Redis } from 'ioredis';
import { inspect } from 'node:util';
import { redisDriver } from '../../../lib/drivers/redis/redis-driver.js';
import { collect, eventually } from '../../../lib/testing/conformance/steps.js';
import { describeWith } from '../../support/describe-with.js';
import { managersForEachTest } from '../open-managers.js';
import { withRedis } from './with-redis.js';

const open = managersForEachTest();

describeWith('redis-server', 'connecting to Redis', () => {
  const redis = withRedis();
  const connections = async () => (await redis.admin.client('LIST')).trim().split('\n').length;

  async function withClient(options, test) {
    const client = new Redis(redis.url, options);
    try {
      await test(client);
    } finally {
      client.disconnect();
    }
  }

  it('reaches one store by URL, by factory and by client options', async () => {
    await open({ store: redis.url }).getPool().set('a', 1);
    for (const store of [
      redis.url.replace('redis', 'REDIS'),
      redisDriver(redis.url),
      redisDriver({ url: redis.url, options: { lazyConnect: true } }),
      redisDriver({ options: { host: '127.0.0.1', port: redis.server.port } }),
    ]) {
      expect(await open({ store }).getPool().get('a')).toBe(1);
    }
  });

  it('opens a connection at first use, and closes it with the manager', async () => {
    await eventually('earlier connections are gone', async () => (await connections()) === 1);
    const manager = open({ store: redisDriver(redis.url) });
    expect(await connections()).toBe(1);
    expect(await (await manager.client()).ping()).toBe('PONG');
    expect(await connections()).toBe(2);
    await manager.close();
    await eventually('the connection is gone', async () => (await connections()) === 1);
  });

  it('uses the database in the URL', async () => {
    await open({ store: `${redis.url}/3` })
      .getPool()
      .set('a', 1);
    expect((await redis.admin.info('keyspace')).match(/^db\d+/gm)).toEqual(['db3']);
  });

  it('fails on a database that the server lacks, and does not use another', async () => {
    const manager = open({ store: `${redis.url}/99` });
    expect(await manager.getPool().set('a', 1)).toBe(false);
    expect(manager.logged).toEqual([expect.stringMatching(/DB index is out of range/)]);
    expect(await redis.admin.dbsize()).toBe(0);
  });

  it('never sends plain text for a rediss URL, even one in capitals', async () => {
    const store = redisDriver(redis.url.replace('redis', 'REDISS'));
    expect(await open({ store, storeTimeout: '300ms' }).getPool().set('a', 1)).toBe(false);
    expect(await redis.admin.dbsize()).toBe(0);
  });

  it('lets neither options nor the URL turn on queueing or resending', async () => {
    const url = `${redis.url}?enableOfflineQueue=true&autoResendUnfulfilledCommands=true`;
    const store = redisDriver({ url, options: { maxRetriesPerRequest: 5 } });
    expect((await open({ store }).client()).options).toMatchObject({
      enableOfflineQueue: false,
      autoResendUnfulfilledCommands: false,
      maxRetriesPerRequest: 0,
    });
  });

  it('logs in with an encoded password, and shows a wrong one nowhere', async () => {
    await redis.admin.acl('SETUSER', 'shop', 'on', '>p@ss/word', '~*', '+@all');
    const urlWith = (password) =>
      redis.url.replace('//', `//shop:${encodeURIComponent(password)}@`);
    expect(
      await open({ store: urlWith('p@ss/word') })
        .getPool()
        .set('a', 1),
    ).toBe(true);
    const refused = open({ store: urlWith('hunter2') });
    const error = await refused
      .getPool()
      .increment('n')
      .catch((thrown) => thrown);
    expect(error.message).toMatch(/WRONGPASS/);
    expect(inspect([error, refused.logged], { depth: null })).not.toContain('hunter2');
  });

  it("keeps to a user's keyPrefix, spares other keys, and leaves the client open", () =>
    withClient({ keyPrefix: 'app[1]*:' }, async (client) => {
      const foreign = ['app[1]*:hoard:mine', 'app1:hoard:#e:default:=a', 'hoard:#e:default:=a'];
      for (const key of foreign) await redis.admin.set(key, 'theirs');
      const manager = open({ store: redisDriver({ client }) });
      const pool = manager.getPool();
      await pool.set('a', 1, { tags: 't' });
      expect([await pool.increment('n'), await pool.increment('n')]).toEqual([1, 2]);
      expect((await collect<string>(pool.keys())).sort()).toEqual(['a', 'n']);
      expect(await redis.admin.exists('app[1]*:hoard:#e:default:=a')).toBe(1);

      await manager.clear();
      expect(await manager.prune()).toBe(2);
      expect(await manager.client()).toBe(client);
      await manager.close();

      expect((await redis.admin.keys('*')).sort()).toEqual(foreign.toSorted());
      expect(await redis.admin.mget(foreign)).toEqual(['theirs', 'theirs', 'theirs']);
      expect(await client.get('hoard:mine')).toBe('theirs');
      expect(client.listenerCount('error')).toBe(0);
    }));

  it('goes on after the server forgets its scripts', async () => {
    const pool = open({ store: redis.url }).getPool();
    await pool.increment('n');
    await redis.admin.script('FLUSH');
    expect([await pool.increment('n'), await pool.set('a', 1)]).toEqual([2, true]);
  });

  it('treats a key of another Redis type as absent', async () => {
    const pool = open({ store: redis.url, onStoreError: 'throw' }).getPool();
    await redis.admin.lpush('hoard:#e:default:=a', 'item');
    expect(await pool.remember('a', () => 1)).toBe(1);
    expect(await pool.get('a')).toBe(1);
  });
});

describe('the options of redisDriver', () => {
  const node = { host: 'cache.invalid', port: 6379 };
  it.each([
    [{ uri: 'redis://cache.invalid' }, /"uri".*"url"/],
    [{ url: 6379 }, /"url" must be a string/],
    ['cache.invalid:6379', /URL is not valid/],
    ['redis://:hunter2/x@cache.invalid', /percent-encoded/],
    ['redis://:x@hunter2#y@cache.invalid', /percent-encoded/],
    ['redis://:x@hunter2?y@cache.invalid', /percent-encoded/],
    ['redis://user:12#hunter2@cache.invalid', /percent-encoded/],
    ['redis://:hunter2%@cache.invalid', /percent-encoded/],
    ['redis://:hunter2@cache.invalid/first', /database/],
    [{ options: 'redis://:hunter2@cache.invalid' }, /must be an object/],
    [{ client: {} }, /an ioredis client/],
    [{ client: 'redis://:hunter2@cache.invalid' }, /an ioredis client/],
    [{ client: { mgetBuffer() {} }, url: 'redis://cache.invalid' }, /either "client"/],
    [{ client: { mgetBuffer() {}, options: { role: 'slave' } } }, /replica/],
    [{ cluster: [] }, /at least one/],
    [{ cluster: 'redis://:hunter2@cache.invalid' }, /at least one/],
    [{ cluster: ['redis://:hunter2@cache.invalid'] }, /must be an object/],
    [{ cluster: [{ host: ':hunter2@cache.invalid', port: 1 }] }, /host name/],
    [{ cluster: [{ ...node, port: '6379' }] }, /port" must be a number/],
    [{ cluster: [node], url: 'redis://cache.invalid' }, /either "url" or "cluster"/],
    [{ cluster: [node], options: { db: 2 } }, /only database 0/],
    [{ sentinels: [node] }, /together with "name"/],
    [{ name: 'cache' }, /together with "name"/],
  ])('refuses %j', (options: any, message) => {
    const error = { name: 'ConfigurationError', message: expect.stringMatching(message) };
    expect(() => redisDriver(options)).toThrow(expect.objectContaining(error));
    expect(() => redisDriver(options)).not.toThrow(/hunter2/);
  });
});
