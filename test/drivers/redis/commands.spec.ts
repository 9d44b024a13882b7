import { expect, it } from '@jest/globals';
import { eventually, mustNotLoad, times } from '../../../lib/testing/conformance/steps.js';
import { describeWith } from '../../support/describe-with.js';
import { managersForEachTest } from '../open-managers.js';
import { withRedis } from './with-redis.js';

const open = managersForEachTest();

describeWith('redis-server', 'what Redis sees', () => {
  // With a threshold of 0 the slow log holds every command, those inside scripts too.
  const redis = withRedis(['--slowlog-log-slower-than', '0']);
  const openPool = () => open({ store: redis.url, onStoreError: 'throw' }).getPool();

  async function commandsDuring(work) {
    await redis.admin.slowlog('RESET');
    await work();
    const commands = (await redis.admin.slowlog('GET', 128)).map((entry) => entry[3]).reverse();
    return commands.filter(([name]) => name !== 'slowlog');
  }
  const namesDuring = async (work) => (await commandsDuring(work)).map(([name]) => name);

  it('a warm hit with known tags is one command, also for a new process', async () => {
    const options = { tags: ['a', 'b'] };
    await openPool()
      .namespace('n')
      .remember('key', () => 'value', options);
    const pool = openPool().namespace('n');
    await pool.has('connects');
    for (const hit of [
      () => pool.remember('key', mustNotLoad, options),
      () => pool.tagged('a', 'b').get('key'),
    ]) {
      expect(await namesDuring(async () => expect(await hit()).toBe('value'))).toEqual(['mget']);
    }
  });

  it('a hit with tags that the caller does not know is two', async () => {
    const pool = openPool();
    await pool.set('key', 'value', { tags: 't' });
    expect(await namesDuring(() => pool.get('key'))).toEqual(['mget', 'mget']);
  });

  it('16 reads of one tick are one command', async () => {
    const pool = openPool();
    await pool.setMany(times(16, (n) => [n, n] as const));
    expect(await namesDuring(() => Promise.all(times(16, (n) => pool.get(n))))).toEqual(['mget']);
  });

  it('clear and invalidateTags send the same for 10 entries as for 100,000', async () => {
    const pool = openPool();
    async function commandsFor(count) {
      for (let start = 0; start < count; start += 1000) {
        const entries = times(Math.min(count, 1000), (n) => [start + n, n] as const);
        await pool.setMany(entries, { tags: 't' });
      }
      expect(await redis.admin.dbsize()).toBeGreaterThan(count);
      expect(await pool.has(count - 1)).toBe(true);
      const tags = await commandsDuring(() => pool.invalidateTags('t'));
      expect(await pool.has(count - 1)).toBe(false);
      return { tags, clear: await commandsDuring(() => pool.clear()) };
    }
    const few = await commandsFor(10);
    expect(few).toEqual({
      tags: [['unlink', 'hoard:#epoch', 'hoard:#t:t']],
      clear: [['unlink', 'hoard:#s:default:']],
    });
    expect(await commandsFor(100_000)).toEqual(few);
  }, 120_000);

  it('the key count returns to where it was once 10,000 tagged entries expire', async () => {
    await redis.admin.set('not ours', 1);
    await redis.admin.config('RESETSTAT');
    const pool = openPool();
    for (let start = 0; start < 10_000; start += 500) {
      await Promise.all(times(500, (n) => pool.set(start + n, n, { ttl: 0.2, tags: start + n })));
    }
    await eventually('all have expired', async () => (await redis.admin.dbsize()) === 1);
    const expired = /expired_keys:(\d+)/.exec(await redis.admin.info('stats'))[1];
    expect(Number(expired)).toBeGreaterThan(20_000);
  }, 60_000);
});
