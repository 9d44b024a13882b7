import { readFileSync } from 'node:fs';
import { describe, expect, it } from '@jest/globals';
import { open } from '../core/pools/managers.js';
import { describeWith } from '../support/describe-with.js';
import { BIN, configOf, project } from './project.js';

const CONFIG = configOf({ store: 'file:./cache', pools: [{ name: 'page' }] });

it('has help and a version, and runs as a program', async () => {
  const { hoard, run } = project();
  expect((await hoard('--help')).out).toMatch(/Usage: hoard.*Examples/s);
  expect((await hoard('help')).out).toMatch(/Usage: hoard/);
  const { version } = JSON.parse(readFileSync('package.json', 'utf8'));
  expect((await run(BIN, ['--version'])).out).toBe(`${version}\n`);
});

it.each([
  [['relase'], 'hoard.txt: There is no target or command "relase". The nearest is "release"'],
  [['run', 'release', 'nope'], 'There is no target "nope"'],
  [['release', '--dryrun'], 'The nearest is "--dry-run"'],
  [['release', '--file'], '--file needs the path'],
  [['release', '--config', 'absent.ts'], '"absent.ts" is not a file'],
  [['broken'], 'hoard.txt:3: Unknown pool "pgae". The nearest is "page"'],
  [['check'], 'hoard.txt:3: Unknown pool'],
  [['drop'], '"drop" needs a pool'],
  [['drop', 'page:'], 'Expected a key'],
  [['drop', 'page:f(1,2)'], 'a shell removes the outer quotes'],
  [['get', 'page', '-1'], 'Put "--" before'],
  [['export', 'absent/backup'], 'Cannot write "absent/backup": its folder does not exist'],
  [['clear', 'page', '--yes'], '"clear" takes no arguments'],
  [['warm'], 'give --module'],
])('exits with 2 for %j', async (args, message) => {
  const { hoard } = project({
    'hoard.config.mjs': CONFIG,
    'hoard.txt': 'release:\nbroken:\n  drop pgae',
  });
  expect(await hoard(...args)).toEqual({ code: 2, out: '', err: expect.stringContaining(message) });
});

it('starts a project with init, and overwrites nothing', async () => {
  const { hoard, write, path, json } = project({}, { CACHE_URL: 'file:./cache' });
  expect((await hoard('init')).out).toMatch(/^Wrote hoard.config.mjs\nWrote hoard.txt\n/);
  expect((await hoard('targets')).out).toBe('safe_drop\nrelease: safe_drop\n');
  expect(await json('release')).toMatchObject({
    ok: true,
    steps: [{ status: 'done' }, { status: 'done' }],
  });
  write('hoard.txt', 'mine:');
  expect((await hoard('init')).out).toMatch(/^Kept hoard.config.mjs\nKept hoard.txt\n/);
  expect(readFileSync(path('hoard.txt'), 'utf8')).toBe('mine:');
});

it('checks without opening a store, and finds install-script/hoard.txt', async () => {
  const { hoard, list } = project({
    'hoard.config.mjs': CONFIG,
    'install-script/hoard.txt': '  drop page\nprune:\n  prune page',
  });
  expect(await hoard('check')).toMatchObject({
    code: 0,
    out: expect.stringContaining('install-script/hoard.txt: 2 target'),
    err: expect.stringContaining('needs "hoard run prune"'),
  });
  expect(list()).not.toContain('cache');
});

it('refuses a run when the store URL is unset, but lets check pass with a warning', async () => {
  const { hoard } = project({
    'hoard.config.mjs': configOf({ store: '' }),
    'hoard.txt': '  invalidate x',
  });
  expect(await hoard('run')).toEqual({
    code: 2,
    out: '',
    err: expect.stringContaining('store URL is set'),
  });
  expect(await hoard('check')).toMatchObject({
    code: 0,
    err: expect.stringContaining('would be refused'),
  });
});

describe('a configuration', () => {
  const POOLS = `import { AbstractPool, Pool } from 'nestjs-hoard';
    @Pool({ ttl: '90m' }) export class Catalog<V = unknown> extends AbstractPool<V> {}
    export class Products extends Catalog<{ id: number }> {}
    export class Reviews extends Products {}
    @Pool({ enabled: false }) export class Search extends Catalog {}`;
  const TREE = `default        default (memory), no expiry
catalog        default (memory), ttl 1h30m
├─ products    default (memory), ttl 1h30m
│  └─ reviews  default (memory), ttl 1h30m
└─ search      default (memory), ttl 1h30m, disabled
`;

  it.each([
    ['hoard.config.ts', './src/pools', 'commonjs'],
    ['hoard.config.ts', './src/pools.js', 'module'],
    ['hoard.config.ts', '@app/pools', 'commonjs'],
    ['hoard.config.mjs', './src/pools', 'commonjs'],
  ])('in %s imports decorated pools from %s, in a %s package', async (name, from, type) => {
    const { hoard } = project({
      'package.json': JSON.stringify({ type }),
      'tsconfig.json': '{ "compilerOptions": { "paths": { "@app/*": ["./src/*"] } } }',
      'src/pools.ts': POOLS,
      [name]: `import { Reviews, Search } from '${from}'; export default async () => ({ pools: [Reviews, Search] });`,
    });
    expect(await hoard('pools')).toEqual({ code: 0, out: TREE, err: '' });
  });

  it.each([
    ['hoard.config.cjs', 'module.exports = { pools: [{ name: "page" }], isGlobal: true };'],
    ['hoard.config.js', 'module.exports = () => ({ pools: [{ name: "page" }] });'],
    [
      'hoard.config.mjs',
      'console.log("noise"); setInterval(() => {}, 1000); export default { pools: [{ name: "page" }] };',
    ],
  ])('in %s gives clean JSON and an exit', async (name, content) => {
    const { code, out } = await project({ [name]: content }).hoard('pools', '--json');
    expect([code, JSON.parse(out).pools[1].name]).toEqual([0, 'page']);
  });

  it.each([
    ['export const options = {};', 2, 'default export'],
    ['export default { stor: "" };', 2, 'The nearest is "store"'],
    ['export default {', 2, 'Cannot load "hoard.config.mjs"'],
    ['export default () => new Promise(() => {});', 1, 'never settles'],
  ])('%s is refused', async (content, code, message) => {
    const { hoard } = project({ 'hoard.config.mjs': content });
    expect(await hoard('pools')).toMatchObject({ code, err: expect.stringContaining(message) });
  });
});

it('--module finds async and feature pools and warmers, and runs only what it is asked to', async () => {
  const { hoard, path } = project({
    'src/app.module.ts': `
      import { Injectable, Module } from '@nestjs/common';
      import { AbstractPool, CacheWarm, HoardModule } from 'nestjs-hoard';
      class Reports extends AbstractPool {}
      @Injectable() class Warmer {
        constructor(private readonly reports: Reports) {}
        @CacheWarm({ name: 'daily', onBoot: true, every: '10ms' }) async daily() { await this.reports.increment('runs'); }
        @CacheWarm({ name: 'broken' }) async broken() { throw new Error('no rows'); }
      }
      @Module({ imports: [HoardModule.forFeature([Reports])], providers: [Warmer] }) class Feature {}
      @Module({ imports: [Feature, HoardModule.forRootAsync({ useFactory: async () => ({ store: 'file:./cache' }) })] })
      export class AppModule {}`,
  });
  const reports = open({
    store: `file:${path('cache')}`,
    pools: [{ name: 'reports' }],
  }).hoard.getPool('reports');
  const module = ['--module', 'src/app.module.ts'];
  expect(await hoard('warm', 'daily', ...module)).toEqual({
    code: 0,
    out: 'warm daily... Done\n',
    err: '',
  });
  expect(await hoard('warm', ...module)).toMatchObject({
    code: 1,
    err: expect.stringContaining('"broken" failed: no rows'),
  });
  expect(await reports.get('runs')).toBe(2);
  await hoard('drop', 'reports', ...module);
  expect(await reports.has('runs')).toBe(false);
}, 60_000);

describeWith('script', 'on a terminal', () => {
  it.each([
    ['y\n', 0, '\u001b[32mDone'],
    ['\n', 1, 'Nothing was dropped'],
  ])('clear asks, and takes %j for an answer', async (answer, code, text) => {
    const env = { TERM: 'xterm', CI: undefined, NO_COLOR: undefined };
    const { run } = project({ 'hoard.config.mjs': CONFIG }, env);
    const result = await run(
      'script',
      ['-qec', `"${process.execPath}" "${BIN}" clear`, '/dev/null'],
      answer,
    );
    expect(result).toMatchObject({ code, out: expect.stringContaining(text) });
    expect(result.out).toContain('Drop everything under the prefix "hoard"');
  });
});
