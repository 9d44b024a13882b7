import { afterEach, beforeEach, expect, it } from '@jest/globals';
import { RawStore } from '../../../lib/testing/conformance/raw-store.js';
import { eventually, times } from '../../../lib/testing/conformance/steps.js';
import { describeWith } from '../../support/describe-with.js';
import { startRedis } from '../../support/servers/redis.js';
import { managersForEachTest } from '../open-managers.js';

const open = managersForEachTest();

async function expectCachingToResume(pool) {
  await eventually('a load is cached', async () => {
    await pool.remember('after', () => 'cached');
    return pool.has('after');
  });
  expect(await pool.get('after')).toBe('cached');
}

describeWith('redis-server', 'when Redis fails', () => {
  let server;
  beforeEach(async () => {
    server = await startRedis();
  });
  afterEach(() => server.stop());

  async function connected() {
    const manager = open({ store: server.url, storeTimeout: '200ms' });
    const pool = manager.getPool();
    await eventually('the store answers', () => pool.set('a', 'cached'));
    manager.logged.length = 0;
    return { manager, pool, client: await manager.client() };
  }

  it.each(['pause', 'kill'])('close ends the connection after a %s', async (fail) => {
    const { manager, pool, client } = await connected();
    await server[fail]();
    const pending = pool.get('a', 'fallback');
    await manager.close();
    expect(await pending).toBe('fallback');
    await eventually('the socket is gone', async () => client.stream.destroyed);
    expect(client.reconnectTimeout).toBeFalsy();
  });

  it('drops a connection that stays silent, and with it the commands that wait', async () => {
    const { manager, pool, client } = await connected();
    const { driver } = await RawStore.of(manager);
    const { stream } = client;
    server.pause();
    await pool.get('a');
    await eventually('the connection is dropped', async () => stream.destroyed);
    await Promise.allSettled(times(50, (n) => driver.remove([`k${n}`])));
    server.resume();
    await expectCachingToResume(pool);
    expect(await client.info('commandstats')).not.toContain('cmdstat_unlink');
  });

  it('connects again after the client has given up', async () => {
    const { pool, client } = await connected();
    client.disconnect();
    await eventually('it has ended', async () => client.status === 'end');
    await expectCachingToResume(pool);
    expect(await pool.get('a')).toBe('cached');
  });

  it('a full server refuses writes, and still reads and invalidates', async () => {
    const manager = open({ store: server.url });
    const pool = manager.getPool();
    await pool.setMany({ a: 'old', b: 'old' });
    await pool.set('c', 'old', { tags: 't' });
    await pool.set('d', 'old');
    await (await manager.client()).config('SET', 'maxmemory', '1');
    expect(await pool.set('a', 'new')).toBe(false);
    await eventually('the old value is gone', async () => !(await pool.has('a')));
    expect([await pool.invalidateTags('t'), await pool.delete('d')]).toEqual([true, true]);
    expect([await pool.has('c'), await pool.has('d')]).toEqual([false, false]);
    expect(await pool.get('b')).toBe('old');
    expect([await pool.clear(), await pool.has('b')]).toEqual([true, false]);
    expect(manager.logged[0]).toMatch(/OOM/);
  });
});
