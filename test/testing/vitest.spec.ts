import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { expect, it } from '@jest/globals';

const run = (...args: string[]) => promisify(execFile)(process.execPath, args, { timeout: 50_000 });

it('works in Vitest', async () => {
  const vitest = 'node_modules/vitest/vitest.mjs';
  const { stdout } = await run(
    vitest,
    'run',
    '--root=test/testing/vitest',
    '--reporter=json',
  ).catch((failure) => failure);
  const { testResults, numPassedTests } = JSON.parse(stdout);
  const [{ message, assertionResults }] = testResults;
  expect([message, ...assertionResults.flatMap((test) => test.failureMessages)]).toEqual(['']);
  expect(numPassedTests).toBe(4);
}, 60_000);

it('keeps no process alive that never closes its mock pool', async () => {
  const script = `
    import { createMockPool, HoardTester } from 'nestjs-hoard/testing';
    const pool = createMockPool({ a: 1 });
    const tester = HoardTester.of(pool);
    void pool.remember('b', () => new Promise(() => {}));
    void pool.lock('c').run(() => new Promise(() => {}));
    await tester.advance('1s');
    tester.fail();
    for (let call = 0; call < 5; call++) await pool.delete('a');
    await tester.advance('1s');
    console.log(tester.calls.length);`;
  expect((await run('--input-type=module', '--eval', script)).stdout).toMatch(/6/);
}, 60_000);
