// Runs in a project that has nothing but Hoard and its own dependencies.
import assert from 'node:assert/strict';
import { execSync } from 'node:child_process';
import { readdirSync, readFileSync, writeFileSync } from 'node:fs';
import { test } from 'node:test';
import { createHoard, fileDriver } from 'nestjs-hoard/core';

const hoard = (args) => execSync(`node_modules/.bin/hoard ${args}`, { encoding: 'utf8' });

await test('the install brings no peer', () => {
  const { dependencies } = JSON.parse(readFileSync('node_modules/nestjs-hoard/package.json'));
  const installed = readdirSync('node_modules').filter((name) => !name.startsWith('.'));
  assert.deepEqual(new Set(installed), new Set([...Object.keys(dependencies), 'nestjs-hoard']));
});

await test('a pool loads once, until its tag is invalidated', async (t) => {
  const manager = createHoard();
  t.after(() => manager.close());
  let loads = 0;
  const read = () => manager.getPool().remember('k', () => ++loads, { tags: 'prices' });
  assert.deepEqual([await read(), await read()], [1, 1]);
  await manager.invalidateTags('prices');
  assert.equal(await read(), 2);
});

await test('a store without its client says what to install', async () => {
  await assert.rejects(
    async () => createHoard({ store: 'redis://127.0.0.1:1' }).client(),
    /npm install ioredis/,
  );
});

await test('the command writes a starter that passes its check', () => {
  assert.match(hoard('init'), /Wrote hoard\.config\.mjs/);
  assert.equal(JSON.parse(hoard('check --json')).ok, true);
});

await test("the command drops an app's entry, from a TypeScript configuration", async (t) => {
  writeFileSync(
    'files.ts',
    `import { fileDriver, type HoardOptions } from 'nestjs-hoard/core';
    export default { store: fileDriver({ path: 'cache' }), pools: [{ name: 'page' }] } satisfies HoardOptions;`,
  );
  const manager = createHoard({ store: fileDriver({ path: 'cache' }), pools: [{ name: 'page' }] });
  t.after(() => manager.close());
  const pages = manager.getPool('page');
  await pages.setMany({ home: 'old', about: 'kept' });
  hoard('drop page:home --config files.ts');
  assert.deepEqual([await pages.get('home', 'miss'), await pages.get('about')], ['miss', 'kept']);
});
