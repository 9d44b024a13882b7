import { expect, it } from '@jest/globals';
import Memcached from 'memcached';
import { ReplySplitter } from '../../../lib/drivers/memcached/reply-splitter.js';
import { memcachedDriver } from '../../../lib/entries/memcached.js';
import { RawStore } from '../../../lib/testing/conformance/raw-store.js';
import { DAY, outliveBrief, times } from '../../../lib/testing/conformance/steps.js';
import { describeWith } from '../../support/describe-with.js';
import { managersForEachTest } from '../open-managers.js';
import { withMemcached } from './with-memcached.js';

const open = managersForEachTest();

describeWith('memcached', 'items in Memcached', () => {
  const memcached = withMemcached();
  const small = withMemcached(['-I', '512k', '-C']);
  const manager = (options?, server = memcached.server) =>
    open({ store: memcachedDriver({ servers: server.address, options }) });

  it('gives each key that the package mishandles its own value', async () => {
    const pool = manager().getPool();
    const keys = ['k'.repeat(251), 'é'.repeat(200), 'a b', 'a\r\nflush_all', '$$', '$', "$'"];
    keys.push('__proto__', 'cas', 'END', '鍵', ...times(40, (n) => 'k'.repeat(210 + n)));
    await pool.setMany(keys.map((key) => [key, key]));
    expect(await Promise.all(keys.map((key) => pool.get(key)))).toEqual(keys);
  });

  it.each([
    [1000.5, /^HD t[23]\r/],
    [29 * DAY, /^HD t250560[01]\r/],
    [31 * DAY, /^HD t-1\r/],
  ])('stores a lifetime of %d ms under a readable name', async (lifetime, reply) => {
    const raw = await RawStore.of(manager({ namespace: 'app/' }));
    await raw.put(raw.key('timed'), 'flush_all', lifetime);
    expect(await memcached.send(`mg app/${raw.key('timed')} t`)).toMatch(reply);
  });

  it("confirms a batch of removals that is larger than the package's maxQueueSize", async () => {
    const pool = manager({ maxQueueSize: 2 }).getPool();
    expect(await pool.deleteMany(times(5, (n) => `queued${n}`))).toBe(true);
  });

  it('has one winner among swaps for an expired record that is still there', async () => {
    const raws = await Promise.all(times(6, () => RawStore.of(manager())));
    const keys = times(30, (n) => raws[0].key(`expired${n}`));
    await Promise.all(keys.map((key) => raws[0].put(key, 'old', 150)));
    await outliveBrief();
    const swaps = (raw, n) =>
      raw.driver.swap(keys.map((key) => ({ key, expected: undefined, record: raw.entry(key, n) })));
    const done = await Promise.all(raws.map(swaps));
    const winners = keys.map((_, k) => done.flatMap((won, n) => (won[k] ? [n] : [])));
    expect(winners).toEqual((await raws[0].values(...keys)).map((value) => [value]));
  });

  it.each([
    [2, '{not json'],
    [4, 'x\r\nEND\r\nVALUE a 0 1\r\n\xff'],
    [0, 'END'],
    [8, ''],
  ])('takes a foreign item with flags %d for a miss, and replaces it', async (flags, text) => {
    const hoard = manager();
    const [pool, raw] = [hoard.getPool(), await RawStore.of(hoard)];
    await pool.set('other', 'intact');
    await memcached.send(`set ${raw.key('foreign')} ${flags} 0 ${text.length}\r\n${text}`);
    expect(await raw.values(raw.key('foreign'), raw.key('other'))).toEqual(['damaged', 'intact']);
    await pool.remember('foreign', () => 'mended');
    expect(await pool.get('foreign')).toBe('mended');
  });

  it('drops the old value when one just under 1 MiB does not fit, and carries on', async () => {
    const hoard = manager();
    const pool = hoard.getPool();
    expect(await pool.set('big', Buffer.alloc(740_000))).toBe(true);
    expect(await pool.set('big', Buffer.alloc(2 ** 20 - 100)).catch(() => false)).toBe(false);
    expect([await pool.has('big'), await pool.set('big', 1)]).toEqual([false, true]);
  });

  it("reports the server's own refusals, and keeps the connection in step", async () => {
    const raw = await RawStore.of(manager({}, small.server));
    const [a, b] = [raw.key('a'), raw.key('b')];
    const [refused, stored] = [raw.put(a, Buffer.alloc(600_000)), raw.put(b, 'kept')];
    await expect(refused).rejects.toThrow(/too large/);
    await expect(raw.swap(b, (await stored).id)).rejects.toThrow(/without -C/);
    expect(await raw.values(a, b)).toEqual([undefined, 'kept']);
  });

  it("shares entries with a user's client, whose sockets it leaves alone", async () => {
    const client = new Memcached(memcached.server.address, { namespace: 'own/' });
    const hoard = open({ store: memcachedDriver({ client }) });
    await hoard.getPool().set('shared', 1);
    expect(await hoard.client()).toBe(client);
    expect(await manager({ namespace: 'own/' }).getPool().get('shared')).toBe(1);
    expect(client.connections).toEqual({});
  });

  it('offers a working client with the options, and adds up usage', async () => {
    const client = await manager({ poolSize: 3 }).client();
    const [{ major }] = await new Promise((done) => client.version((_, found) => done(found)));
    expect([major, client.poolSize]).toEqual(['1', 3]);
    const servers = [memcached.server.address, small.server.address];
    const { driver } = await RawStore.of(open({ store: memcachedDriver({ servers }) }));
    expect((await driver.usage()).limit).toBe(128 * 2 ** 20);
  });
});

it('splits replies alike wherever a packet ends', () => {
  const text = 'VALUE a 2 5 7\r\nEND\r\n\r\nEND\r\nSTAT x 1\r\nEND\r\nSTORED\r\n';
  for (let cut = 0; cut < text.length; cut++) {
    const replies = [];
    const splitter = new ReplySplitter((lines) => replies.push(lines));
    for (const part of [text.slice(0, cut), text.slice(cut)]) splitter.push(part);
    expect(replies).toEqual([['VALUE a 0 5 7', 'END\r\n', 'END'], ['STAT x 1', 'END'], ['STORED']]);
  }
});

it.each([
  [{ server: 'a' }, /nearest is "servers"/],
  [{ servers: [] }, /no server/],
  [{ servers: 'a,A:11211' }, /twice/],
  [{ servers: { a: 0 } }, /above 0/],
  ['memcached://a:99999', /not the address/],
  ['memcached://a/0', /no path/],
  ['memcached://me:hunter2,x@a', /^(?!.*hunter2).*cannot log in/],
  [{ options: { failOverServers: ['b'] } }, /"failOverServers": it moves/],
  [{ options: { redundancy: 1 } }, /"redundancy"/],
  [{ options: { namespace: 'a b' } }, /without spaces/],
  [{ options: { timeut: 1 } }, /nearest is "timeout"/],
  [{ client: {} }, /a client from/],
  [{ client: new Memcached('127.0.0.1:1', { remove: true }) }, /"remove": it moves/],
  [{ client: new Memcached('127.0.0.1:1'), servers: 'a' }, /either/],
])('refuses wrong options (%#)', (options, message) => {
  expect(() => memcachedDriver(options)).toThrow(message);
});
