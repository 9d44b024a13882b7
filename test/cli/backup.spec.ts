import { randomBytes } from 'node:crypto';
import { readFileSync, statSync } from 'node:fs';
import { expect, it } from '@jest/globals';
import { verifyExport } from '../../lib/cli/export-file.js';
import { open } from '../core/pools/managers.js';
import { describeWith } from '../support/describe-with.js';
import { startRedis } from '../support/servers/redis.js';
import { BIN, configOf, project } from './project.js';

/** Two apps with different stores, `from.mjs` and `to.mjs`. */
function setUp(fromOptions = {}, toOptions = {}) {
  const cli = project();
  const start = (name: string, store: string, more: object) => {
    const options = { store, pools: [{ name: 'page' }], ...more };
    cli.write(`${name}.mjs`, configOf(options));
    return open(options).hoard.getPool<any>('page');
  };
  return {
    ...cli,
    from: start('from', `file:${cli.path('cache')}`, fromOptions),
    to: start('to', `sqlite:${cli.path('cache.db')}`, { prefix: 'other', ...toOptions }),
    backUp: () => cli.hoard('export', 'backup', '-c', 'from.mjs'),
    restore: (...args: string[]) => cli.hoard('import', 'backup', '-c', 'to.mjs', ...args),
  };
}

it('moves live entries between stores and prefixes, with tags and expiry', async () => {
  const { from, to, backUp, restore, path } = setUp();
  const value = { at: new Date(5), bytes: Buffer.of(0, 255) };
  await from.namespace('a:b').set('odd\n\u2028\ud800', value, { ttl: '1h', tags: 'tag' });
  await from.increment('count', 7);
  await from.set('dead', 1, { tags: 'gone' });
  await from.invalidateTags('gone');
  await from.set('newer', 'old');
  await to.set('newer', 'live');

  expect((await backUp()).out).toBe('Exported 3 entries to backup.\n');
  expect(statSync(path('backup')).mode & 0o777).toBe(0o600);
  expect((await restore()).out).toMatch(/^Imported 2 entries; kept 1 that exist/);
  const [before, after] = await Promise.all(
    [from, to].map((pool) => pool.namespace('a:b').getItem('odd\n\u2028\ud800')),
  );
  expect([after.get(), after.getTags(), after.getExpiration()]).toEqual([
    value,
    ['tag'],
    before.getExpiration(),
  ]);
  expect([await to.increment('count'), await to.has('dead'), await to.get('newer')]).toEqual([
    8,
    false,
    'live',
  ]);
  await restore('--overwrite');
  expect(await to.get('newer')).toBe('old');
});

it('keeps values encrypted in the file, and needs their key to import them', async () => {
  const encryption = { keys: [randomBytes(32).toString('hex')] };
  const { from, to, backUp, restore, path, hoard, write } = setUp({ encryption }, { encryption });
  await from.set('k', 'a secret');
  await backUp();
  const { value } = JSON.parse(readFileSync(path('backup'), 'utf8').split('\n')[1]);
  expect(Buffer.from(value, 'base64').includes('secret')).toBe(false);
  await restore();
  expect(await to.get('k')).toBe('a secret');
  write('keyless.mjs', configOf({ store: 'file:./other' }));
  const result = await hoard('import', 'backup', '-c', 'keyless.mjs');
  expect(result).toMatchObject({ code: 1, err: expect.stringMatching(/page:k: it is encrypted/) });
});

it('imports nothing from a file that is cut short or altered, but takes CRLF and a mark', async () => {
  const { from, to, backUp, restore, path, write } = setUp();
  await from.setMany({ a: 1, b: 2 });
  await backUp();
  const whole = readFileSync(path('backup'), 'utf8');
  for (const [text, fault] of [
    [whole.slice(0, whole.indexOf('{"end"')), 'truncated'],
    [whole.slice(0, -60), 'truncated'],
    [whole.slice(0, -5), 'truncated'],
    [whole.replace('"key":"a"', '"key":"c"'), 'damaged'],
    [whole.replace('"version":1', '"version":2'), 'format 2'],
    [whole + whole, 'after its end'],
    ['', 'not a file that "hoard export" wrote'],
  ]) {
    write('backup', text);
    await expect(verifyExport(path('backup'))).rejects.toThrow(fault);
  }
  write('backup', whole.slice(0, -5));
  expect(await restore()).toMatchObject({ code: 1, err: expect.stringContaining('truncated') });
  expect(await to.has('a')).toBe(false);
  write('backup', `\ufeff${whole.replaceAll('\n', '\r\n')}`);
  expect((await restore()).out).toBe('Imported 2 entries.\n');
}, 60_000);

it('replaces no file but an earlier export', async () => {
  const { backUp, hoard } = setUp();
  await backUp();
  expect((await backUp()).code).toBe(0);
  expect((await hoard('export', 'to.mjs', '-c', 'from.mjs')).code).toBe(2);
});

it('leaves no partial file when it is interrupted', async () => {
  const { hoard, list } = project({
    'hoard.config.mjs': `
      async function* list() { process.kill(process.pid, 'SIGTERM'); await new Promise((done) => setTimeout(done, 60_000)); }
      export default { storeTimeout: '1m', store: { name: 'slow', open: () => ({ list }) } };`,
  });
  expect((await hoard('export', 'backup')).code).toBe(143);
  expect(list()).toEqual(['hoard.config.mjs']);
});

describeWith('redis-server', 'a backup file of 80 MB', () => {
  it('goes out and back in within a heap of 48 MB', async () => {
    const redis = await startRedis();
    try {
      const options = { store: redis.url, storeTimeout: '20s' };
      const { run } = project({ 'hoard.config.mjs': configOf(options) });
      const small = (...args: string[]) =>
        run(process.execPath, ['--max-old-space-size=48', BIN, ...args]);
      const { hoard, pool } = open(options);
      const text = 'x'.repeat(10_000);
      await pool.setMany(Array.from({ length: 6000 }, (_, key) => [key, text]));
      expect((await small('export', 'backup')).out).toBe('Exported 6,000 entries to backup.\n');
      await pool.clear();
      expect((await small('import', 'backup')).out).toBe('Imported 6,000 entries.\n');
      expect(await pool.get(5999)).toBe(text);
      await hoard.close();
    } finally {
      await redis.stop();
    }
  }, 120_000);
});
