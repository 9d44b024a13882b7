import { afterEach, beforeEach, describe, expect, it } from '@jest/globals';
import { eventually, times } from '../../../lib/testing/conformance/steps.js';
import { describeWith } from '../../support/describe-with.js';
import { startRedis } from '../../support/servers/redis.js';
import { freePort } from '../../support/servers/server-process.js';
import { managersForEachTest } from '../open-managers.js';

const open = managersForEachTest();
const storeError = { name: 'StoreError' };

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

  // The server stays down until the calls have ended, so only a deadline can have ended them.
  it.each([
    ['pause', 'resume', /no answer within 200 ms/],
    ['kill', 'restart', /"default" \(redis\) failed/],
  ])('calls go on after a %s, and caching resumes after a %s', async (fail, mend, message) => {
    const { manager, pool } = await connected();
    await server[fail]();
    expect(await pool.remember('a', () => 'loaded')).toBe('loaded');
    await Promise.all([
      expect(pool.get('a', 'fallback')).resolves.toBe('fallback'),
      expect(pool.set('b', 1)).resolves.toBe(false),
      expect(pool.delete('c')).resolves.toBe(false),
      expect(pool.increment('n')).rejects.toMatchObject(storeError),
      expect(pool.lock('job').acquire()).rejects.toMatchObject(storeError),
    ]);
    expect(manager.logged).toEqual([expect.stringMatching(message)]);
    await server[mend]();
    await expectCachingToResume(pool);
  });

  it.each([
    ['pause', 'resume'],
    ['kill', 'restart'],
  ])('a manager that starts after a %s caches after a %s', async (fail, mend) => {
    await server[fail]();
    const pool = open({ store: server.url, storeTimeout: '200ms' }).getPool();
    expect(await pool.remember('a', () => 'loaded')).toBe('loaded');
    await server[mend]();
    await expectCachingToResume(pool);
  });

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
    const { pool, client } = await connected();
    const { stream } = client;
    server.pause();
    await pool.get('a');
    await eventually('the connection is dropped', async () => stream.destroyed);
    await Promise.all(times(50, (n) => pool.delete(n)));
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

describe('when nothing listens on the port', () => {
  it('loads, logs once without the password, and lets no lock claim success', async () => {
    const manager = open({ store: `redis://:hunter2@127.0.0.1:${await freePort()}` });
    const pool = manager.getPool();
    for (const value of [1, 2]) expect(await pool.remember('a', () => value)).toBe(value);
    await expect(pool.lock('job').acquire()).rejects.toMatchObject(storeError);
    await expect(pool.add('a', 1)).rejects.toMatchObject(storeError);
    expect(manager.logged).toEqual([expect.stringMatching(/ECONNREFUSED/)]);
    expect(manager.logged[0]).not.toContain('hunter2');
  });
});
