import { execFileSync, spawn } from 'node:child_process';
import { once } from 'node:events';
import { beforeAll, expect, it } from '@jest/globals';
import request from 'supertest';
import { describeWith } from '../support/describe-with.js';
import { startRedis } from '../support/servers/redis.js';

beforeAll(() => {
  execFileSync(process.execPath, ['node_modules/typescript/bin/tsc', '-p', 'sample']);
}, 120_000);

async function withShop(cacheUrl: string, visit: (url: string, greeting: string) => Promise<void>) {
  const env = { ...process.env, PORT: '0', CACHE_URL: cacheUrl };
  const shop = spawn(process.execPath, ['sample/dist/main.js'], { env });
  const exited = once(shop, 'exit');
  try {
    const [greeting] = await once(shop.stdout, 'data');
    await visit(/http:\/\/[\d.:]+/.exec(String(greeting))![0], String(greeting));
  } finally {
    shop.kill();
    await exited;
  }
}

const priceAt = async (url: string) => (await (await fetch(`${url}/products/1`)).json()).price;
const setPriceAt = (url: string, price: number) =>
  fetch(`${url}/products/1`, {
    method: 'PATCH',
    headers: { 'content-type': 'application/json' },
    body: JSON.stringify({ price }),
  });

it('the built sample serves an update from memory', () =>
  withShop('', async (url) => {
    expect(await priceAt(url)).toBe(249);
    await setPriceAt(url, 199);
    expect(await priceAt(url)).toBe(199);
  }));

it('the built sample shows the generated traffic on its dashboard, to this machine only', () =>
  withShop('', async (url, greeting) => {
    expect(greeting).toContain(`${url}/hoard`);
    expect(greeting).toContain(`npm run traffic -- ${url}`);
    const reads = async () => {
      const { totals } = (await request(url).get('/hoard/data').expect(200)).body;
      return totals.hits + totals.misses;
    };
    const before = await reads();
    execFileSync(process.execPath, ['sample/dist/traffic.js', url, '16']);
    expect(await reads()).toBeGreaterThan(before + 8);
    await request(url).get('/hoard').expect(200).expect('content-type', /html/);
    await request(url).get('/hoard').set('host', 'shop.example').expect(403);
  }));

describeWith('redis-server', 'two built samples on one Redis', () => {
  it('share entries and evictions', async () => {
    const redis = await startRedis();
    await withShop(redis.url, (first) =>
      withShop(redis.url, async (second) => {
        // Each has rows of its own, so a price from the other can only come from the cache.
        await setPriceAt(first, 1);
        expect([await priceAt(first), await priceAt(second)]).toEqual([1, 1]);
        await setPriceAt(second, 2);
        expect([await priceAt(second), await priceAt(first)]).toEqual([2, 2]);
      }),
    ).finally(() => redis.stop());
  }, 60_000);

  it('serve what their script and their warmer leave', async () => {
    const redis = await startRedis();
    const options = { cwd: 'sample', env: { ...process.env, CACHE_URL: redis.url } };
    const hoard = (...args: string[]) =>
      String(execFileSync(process.execPath, ['../dist/esm/cli/bin.js', ...args], options));
    await withShop(redis.url, async (url) => {
      await priceAt(url);
      expect(hoard('keys').trimEnd().split('\n')).toHaveLength(4);
      hoard('release');
      expect(hoard('keys')).toBe('');
      hoard('warm', '--module', 'dist/app.module.js');
      expect(hoard('keys')).toContain('catalog.categories:all');
    }).finally(() => redis.stop());
  }, 60_000);
});
