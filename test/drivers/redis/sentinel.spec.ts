import { expect, it } from '@jest/globals';
import { Redis } from 'ioredis5';
import { redisDriver } from '../../../lib/drivers/redis/redis-driver.js';
import { describeDriver } from '../../../lib/testing/conformance/describe-driver.js';
import { eventually } from '../../../lib/testing/conformance/steps.js';
import { describeWith } from '../../support/describe-with.js';
import { ask, untilAll } from '../../support/servers/redis-admin.js';
import { managersForEachTest } from '../open-managers.js';
import { withSentinel } from './with-sentinel.js';

const open = managersForEachTest();

describeWith('redis-server', 'behind Sentinels', () => {
  const group = withSentinel({ downAfter: 60_000 });

  describeDriver('Redis with Sentinel', () => group.store());

  it('asks the next Sentinel when one is paused', async () => {
    group.servers[2].pause();
    const written = open({ store: group.store() }).getPool().set('a', 1);
    expect(await written.finally(() => group.servers[2].resume())).toBe(true);
  });

  it('says so when the Sentinels do not know the name', async () => {
    const manager = open({ store: group.store({ name: 'other' }) });
    expect(await manager.getPool().set('a', 1)).toBe(false);
    expect(manager.logged).toEqual([expect.stringMatching(/No such master/)]);
  });

  it('never sends plain text when given tls', async () => {
    const store = group.store({ options: { tls: {} } });
    expect(await open({ store, storeTimeout: '500ms' }).getPool().set('a', 1)).toBe(false);
  });

  it("reads nothing from a demoted master, also on a user's client", async () => {
    const [master, replica] = group.servers;
    const client = new Redis({ sentinels: [...group.sentinels], name: group.name });
    try {
      const pools = [group.store(), redisDriver({ client })].map((store) =>
        open({ store }).getPool(),
      );
      await pools[0].set('a', 'old');
      for (const pool of pools) expect(await pool.get('a')).toBe('old');
      // Each is now the other's replica, so the old master keeps its data and its connections.
      await ask(master, 'REPLICAOF', '127.0.0.1', replica.port);
      expect(await client.exists('hoard:#e:default:=a')).toBe(1);
      for (const pool of pools) expect(await pool.get('a', 'miss')).toBe('miss');
      await ask(master, 'REPLICAOF', 'NO', 'ONE');
      for (const pool of pools) await eventually('it is used again', () => pool.has('a'));
    } finally {
      client.disconnect();
    }
  });

  it('leaves no connection to a Sentinel when closed with the master dead', async () => {
    const subscribers = async () =>
      ((await ask(group.servers[2], 'CLIENT', 'LIST')) as string).match(/ sub=1 /g)?.length ?? 0;
    const manager = open({ store: group.store() });
    const client = await manager.client();
    await eventually('it listens for failovers', async () => (await subscribers()) === 1);
    await group.servers[0].kill();
    await eventually('it is between attempts', async () => client.status === 'reconnecting');
    await manager.close();
    await eventually('it has stopped listening', async () => (await subscribers()) === 0);
    // ioredis 5 keeps its last status, but has no attempt planned.
    expect(client.status).toMatch(/^(end|reconnecting)$/);
    expect(client.reconnectTimeout).toBeNull();
  });
});

for (const fail of ['kill', 'pause']) {
  describeWith('redis-server', `a failover after a ${fail}`, () => {
    const group = withSentinel();

    it('moves to the new master, and sees its invalidations', async () => {
      const [master, replica] = group.servers;
      const pool = open({ store: group.store(), storeTimeout: '500ms' }).getPool();
      await eventually('the store answers', () => pool.setMany({ a: 'old', b: 'kept' }));
      await untilAll(
        [replica],
        'the replica has caught up',
        async () => (await ask(replica, 'DBSIZE')) === (await ask(master, 'DBSIZE')),
      );
      await master[fail]();
      expect(await pool.get('a', 'miss')).toBe('miss');
      await eventually('the new master serves', () => pool.has('b'));
      expect(await open({ store: replica.url }).getPool().delete('a')).toBe(true);
      if (fail === 'pause') master.resume();
      expect([await pool.get('a', 'miss'), await pool.get('b')]).toEqual(['miss', 'kept']);
    }, 60_000);
  });
}
