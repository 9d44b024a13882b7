import { execFile } from 'node:child_process';
import { cpSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { afterAll, beforeAll, describe, expect, it } from '@jest/globals';

async function run(cwd: string, program: string, ...flags: string[]) {
  const options = { cwd, timeout: 20_000, env: { ...process.env, NODE_PATH: '' } };
  return (await promisify(execFile)(process.execPath, [...flags, '-e', program], options)).stdout;
}

describe('the built nestjs-hoard/cache-manager', () => {
  let bareApp: string;

  beforeAll(() => {
    bareApp = mkdtempSync(join(tmpdir(), 'hoard-bare-'));
    const copy = (from: string, to: string) => cpSync(from, join(bareApp, to), { recursive: true });
    for (const name of ['dist', 'package.json']) copy(name, `node_modules/nestjs-hoard/${name}`);
  });
  afterAll(() => rmSync(bareApp, { recursive: true, force: true }));

  it.each([
    ['ESM', 'await import', '--input-type=module'],
    ['CommonJS', 'require', '--no-experimental-require-module'],
  ])('works in %s without Nest, cache-manager or Keyv', async (_, load, flag) => {
    const program = `(async () => {
      const { asCacheManager, provideCacheManager } = ${load}('nestjs-hoard/cache-manager');
      const { createHoard } = ${load}('nestjs-hoard/core');
      const cache = asCacheManager(createHoard().getPool());
      await cache.wrap('k', () => 'loaded');
      console.log(await cache.stores[0].get('k'), (await provideCacheManager()).exports.join());
    })()`;
    expect(await run(bareApp, program, flag)).toBe('loaded CACHE_MANAGER\n');
  });

  it.each(['esm', 'cjs'])('finds the Cache class that the app has, from dist/%s', async (build) => {
    const program = `const { Cache } = require('@nestjs/cache-manager');
      require('./dist/${build}/entries/cache-manager.js').provideCacheManager()
        .then(({ exports }) => console.log(exports.includes(Cache)))`;
    expect(await run('.', program)).toBe('true\n');
  });
});
