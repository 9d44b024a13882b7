import { execFileSync } from 'node:child_process';
import { cpSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { expect, it } from '@jest/globals';
import { resolveStore } from '../../lib/drivers/driver-registry.js';
import { listDrivers, memoryDriver, registerDriver } from '../../lib/entries/core.js';
import { failure, open } from '../core/pools/managers.js';

it.each([
  ['', 'memory'],
  [' MEMORY: ', 'memory'],
  ['file:./cache', 'file'],
  ['redis://host', 'redis'],
  ['rediss://host', 'redis'],
  ['memcached://a:1,b:2', 'memcached'],
  ['sqlite:./cache.db', 'sqlite'],
  ['postgres://host/db', 'postgres'],
  ['postgresql://host/db', 'postgres'],
  ['mysql://host/db', 'mysql'],
  ['lmdb:./cache', 'lmdb'],
])('takes %j for a %s store, without opening it', (url, name) => {
  expect(resolveStore(url).name).toBe(name);
});

it.each([
  ['postgre://user:hunter2@host', 'The nearest is "postgres:"'],
  ['./cache', 'must start with a scheme'],
  ['memory:?maxItems=5', 'memoryDriver({'],
])('refuses %j', (url, message) => {
  expect(() => resolveStore(url)).toThrow(failure('ConfigurationError', message));
  expect(() => resolveStore(url)).not.toThrow('hunter2');
});

it('takes a further scheme, but none that is taken or malformed', async () => {
  const urls: string[] = [];
  registerDriver('Mine:', (url) => (urls.push(url), memoryDriver()));
  expect(await open({ store: 'mine://there' }).pool.set('key', 1)).toBe(true);
  expect(urls).toEqual(['mine://there']);
  expect(listDrivers()).toContainEqual({ scheme: 'mine', available: true });
  expect(listDrivers().filter(({ available }) => !available)).toEqual([]);
  expect(() => registerDriver('redis', () => memoryDriver())).toThrow('has a driver');
  for (const scheme of ['', 'a b', 'a://', 7]) {
    expect(() => registerDriver(scheme as string, () => memoryDriver())).toThrow('"scheme"');
  }
  registerDriver('late', (async () => memoryDriver()) as never);
  expect(() => resolveStore('late:')).toThrow('at once');
});

it.each(['esm', 'cjs'])('says what to install where no client is, from the %s build', (build) => {
  const app = mkdtempSync(join(tmpdir(), 'hoard-bare-'));
  try {
    for (const path of ['package.json', `dist/${build}`]) {
      cpSync(path, join(app, path), { recursive: true });
    }
    const program = `import('./dist/${build}/entries/core.js').then(async (core) => {
      const report = {};
      for (const { scheme, install } of core.listDrivers().filter((each) => !each.available)) {
        const store = scheme + (/sqlite|lmdb/.test(scheme) ? ':./cache' : '://127.0.0.1:1');
        const error = await core.createHoard({ store }).getPool().get('k').catch((error) => error);
        report[scheme] = [error.name, error.message.includes(install)];
      }
      console.log(JSON.stringify(report));
    })`;
    const report = JSON.parse(
      String(execFileSync(process.execPath, ['-e', program], { cwd: app })),
    );
    const schemes = ['redis', 'rediss', 'memcached', 'postgres', 'postgresql', 'mysql', 'lmdb'];
    expect(Object.keys(report)).toEqual(expect.arrayContaining(schemes));
    for (const result of Object.values(report))
      expect(result).toEqual(['ConfigurationError', true]);
  } finally {
    rmSync(app, { recursive: true });
  }
});
