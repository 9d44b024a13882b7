import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { describe, expect, it } from '@jest/globals';
import { describeWith } from '../support/describe-with.js';
import { startRedis } from '../support/servers/redis.js';

/** Resolves only when the program has exited by itself. */
async function run(program: string, ...flags: string[]) {
  const options = { timeout: 20_000 };
  return (await promisify(execFile)(process.execPath, [...flags, '-e', program], options)).stdout;
}

describe('the built package', () => {
  it('has one copy of each class for import and require', async () => {
    const program = `import('nestjs-hoard').then(({ AbstractPool }) =>
      console.log(AbstractPool === require('nestjs-hoard/core').AbstractPool))`;
    expect(await run(program)).toBe('true\n');
  });
});

describeWith('redis-server', 'a process on Redis', () => {
  it('works from the CommonJS build', async () => {
    const redis = await startRedis();
    const program = `const hoard = require('nestjs-hoard/core').createHoard({ store: '${redis.url}', storeTimeout: '10s' });
      hoard.getPool().increment('n').then(console.log).then(() => hoard.close())`;
    const output = run(program, '--no-experimental-require-module').finally(() => redis.stop());
    expect(await output).toBe('1\n');
  });

  it.each(['up', 'pause', 'kill'])('exits after app.close(), with the store: %s', async (state) => {
    const redis = await startRedis();
    if (state !== 'up') await redis[state]();
    const program = `
      import { NestFactory } from '@nestjs/core';
      import { CacheManager, HoardModule } from 'nestjs-hoard';
      const root = HoardModule.forRoot({ store: '${redis.url}' });
      const app = await NestFactory.createApplicationContext(root, { logger: false });
      console.log(await app.get(CacheManager).getPool().remember('k', () => 'loaded'));
      await app.close();`;
    expect(await run(program, '--input-type=module').finally(() => redis.stop())).toBe('loaded\n');
  });
});
