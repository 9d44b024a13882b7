import { expect, it, jest } from '@jest/globals';
import { runScript } from '../../lib/entries/core.js';
import { failure, open } from '../core/pools/managers.js';
import { byteStore } from '../core/values/byte-store.js';

async function setUp(options = {}) {
  const { hoard } = open({ pools: [{ name: 'page.part' }, { name: 'user' }], ...options });
  const [page, part, user] = ['page', 'page.part', 'user'].map((name) => hoard.getPool(name));
  const entries = {
    home: [page, 'homepage'],
    Home: [page, 'Homepage'],
    part: [part, 'k'],
    tenant: [page.namespace('t 1'), 'k'],
    user: [user.tagged('people'), 'user:1'],
  } as const;
  for (const [pool, key] of Object.values(entries)) await pool.set(key, 1);
  const gone = async () => {
    const hits = await Promise.all(Object.values(entries).map(([pool, key]) => pool.has(key)));
    return Object.keys(entries).filter((_, index) => !hits[index]);
  };
  return { hoard, gone };
}

it.each([
  ['drop PAGE:homepage', ['home']],
  ['drop page', ['home', 'Home', 'part', 'tenant']],
  ['drop page.part user:user:1', ['part', 'user']],
  ['drop page/"t 1"', ['tenant']],
  ['invalidate people, nothing', ['user']],
  ['prune', []],
])('%s drops %j', async (command, expected) => {
  const { hoard, gone } = await setUp();
  await runScript(hoard, `  ${command}`);
  expect(await gone()).toEqual(expected);
});

it('reports each step, and logs what the command prints', async () => {
  const warm = jest.fn();
  const { hoard } = await setUp({ warmers: { top: warm } });
  const lines: string[] = [];
  const script = 'a:\n  DROP Page\n  prune page\n  warm top\nb: a\nunused:\n  drop nonesuch';
  const steps = await runScript(hoard, script, { targets: ['b'], log: (line) => lines.push(line) });
  expect(lines).toEqual([
    "Running target 'a'",
    '  drop page... Done',
    '  prune page... Done (4 removed)',
    '  warm top... Done',
    'Success.',
    "Running target 'b'",
    '  Nothing to do.',
    'Success.',
  ]);
  expect(steps[0]).toEqual({ target: 'a', command: 'drop page', status: 'done' });
  expect(warm).toHaveBeenCalledWith(hoard);
});

it.each([
  ['drop usr', 'Unknown pool "usr". The nearest is "user"'],
  ['warm top', 'Unknown warmer "top"'],
  [`drop user:${'k'.repeat(5000)}`, '4,096 bytes'],
])('drops nothing if a later command is wrong (%#)', async (command, message) => {
  const { hoard, gone } = await setUp();
  const run = runScript(hoard, `  drop page\n  ${command}`, { file: 'my.txt' });
  await expect(run).rejects.toEqual(failure('ScriptError', 'my.txt:2: ', message));
  expect(await gone()).toEqual([]);
});

it('changes nothing in a dry run', async () => {
  const { hoard, gone } = await setUp();
  expect(await runScript(hoard, '  drop page', { dryRun: true })).toMatchObject([
    { status: 'not run' },
  ]);
  expect(await gone()).toEqual([]);
});

it('stops at a store that fails, and says what was and was not done', async () => {
  const far = byteStore();
  const pools = [{ name: 'page.part' }, { name: 'user', store: 'far' }];
  const { hoard, gone } = await setUp({ stores: { far }, pools });
  far.down = true;
  const run = runScript(hoard, '  drop page:homepage\n  drop user:x\n  drop page.part');
  await expect(run).rejects.toEqual(failure('StoreError', 'did not confirm'));
  await expect(run).rejects.toThrow(
    'Completed:\n  drop page:homepage\nNot confirmed:\n  drop user:x\nNot run:\n  drop page.part',
  );
  far.down = false;
  expect(await gone()).toEqual(['home']);
});
