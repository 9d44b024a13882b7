import { cpSync, symlinkSync, unlinkSync } from 'node:fs';
import { resolve } from 'node:path';
import { expect, it } from '@jest/globals';
import { open } from '../core/pools/managers.js';
import { configOf, project } from './project.js';

const APP = {
  'tsconfig.json': '{ "compilerOptions": { "baseUrl": "./", "target": "es2021" } } // as in Nest',
  'src/pools.ts': `import { AbstractPool } from 'nestjs-hoard';
    export interface Query { text: string }
    export class Reports extends AbstractPool {}`,
  'src/app.module.ts': `
    import { ConsoleLogger, Inject, Injectable, Module } from '@nestjs/common';
    import { CacheWarm, HoardModule } from 'nestjs-hoard';
    import { Query, Reports } from 'src/pools';
    @Injectable() class Warmer {
      @Inject() private readonly reports!: Reports;
      @CacheWarm() async daily(query: Query = { text: 'warm' }) {
        new ConsoleLogger().log('noise');
        await this.reports.set('daily', query.text);
      }
    }
    @Module({ imports: [HoardModule.forRoot({ store: 'file:./cache', pools: [Reports] })], providers: [Warmer] })
    export class AppModule {}`,
};

it("compiles decorated properties with the project's TypeScript, and keeps Nest's log out of the JSON", async () => {
  const { hoard, path } = project(APP);
  symlinkSync(resolve('node_modules/typescript'), path('node_modules/typescript'));
  const { code, out, err } = await hoard('warm', '--module', 'src/app.module.ts', '--json');
  expect([code, JSON.parse(out).ok, err]).toEqual([0, true, expect.stringContaining('noise')]);
  const app = open({ store: `file:${path('cache')}`, pools: [{ name: 'reports' }] }).hoard;
  expect(await app.getPool('reports').get('daily')).toBe('warm');
});

it('names the remedy for a decorated property where there is no TypeScript', async () => {
  expect(await project(APP).hoard('pools', '--module', 'src/app.module.ts')).toMatchObject({
    code: 2,
    err: expect.stringContaining('needs the package "typescript"'),
  });
});

it('works where Nest is not installed, except for --module', async () => {
  const { run, path, write } = project({ 'hoard.config.mjs': configOf({ store: 'file:./cache' }) });
  // A link would find the Nest of this repository.
  write('copy/package.json', '{ "type": "module" }');
  const filter = (name: string) => !/\.(?:map|d\.c?ts)$/.test(name);
  cpSync('dist/esm', path('copy/dist'), { recursive: true, filter });
  write('copy/node_modules/.keep', '');
  symlinkSync(resolve('node_modules/jiti'), path('copy/node_modules/jiti'));
  unlinkSync(path('node_modules/@nestjs'));
  const hoard = (...args: string[]) => run(process.execPath, ['copy/dist/cli/bin.js', ...args]);
  expect(await hoard('drop', 'default')).toEqual({
    code: 0,
    out: 'drop default... Done\n',
    err: '',
  });
  expect(await hoard('pools', '--module', 'hoard.config.mjs')).toMatchObject({
    code: 2,
    err: expect.stringContaining('--module needs Nest'),
  });
});
