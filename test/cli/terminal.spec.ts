import { EventEmitter } from 'node:events';
import { expect, it, jest } from '@jest/globals';
import { Terminal } from '../../lib/cli/terminal.js';
import { execute } from '../../lib/script/execute.js';
import { useFakeTime } from '../core/pools/managers.js';
import { Gate } from '../support/gate.js';

const CLEAR = '\r\u001b[K';

function setUp(isTTY: boolean, columns = 80) {
  const stream = () => {
    const written: string[] = [];
    const write = (text: string) => written.push(text);
    return Object.assign(new EventEmitter(), {
      isTTY,
      columns,
      written,
      write,
      hasColors: () => true,
    });
  };
  const io = { stdout: stream(), stderr: stream() };
  const terminal = new Terminal(false, io as any);
  return { terminal, out: io.stdout.written, err: io.stderr.written, gate: new Gate() };
}

useFakeTime();

it('redraws one line of progress on a terminal, and wipes it before other output', async () => {
  const { terminal, gate, out, err } = setUp(true);
  const work = terminal.during('export', gate.pass());
  await jest.advanceTimersByTimeAsync(1000);
  terminal.count = 12_345;
  await jest.advanceTimersByTimeAsync(1000);
  terminal.line('a key');
  await jest.advanceTimersByTimeAsync(1000);
  gate.open();
  await work;
  expect(err).toEqual([
    `${CLEAR}export... 1 s`,
    `${CLEAR}export... 12,345 entries, 2 s`,
    CLEAR,
    `${CLEAR}export... 12,345 entries, 3 s`,
    CLEAR,
  ]);
  expect([out, terminal.count, jest.getTimerCount()]).toEqual([['a key\n'], 0, 0]);
});

it('keeps progress within a narrow terminal, and wipes it when the work fails', async () => {
  const { terminal, gate, err } = setUp(true, 30);
  const failing = gate.pass().then(() => Promise.reject(new Error('down')));
  const work = terminal.during('x'.repeat(100), failing);
  await jest.advanceTimersByTimeAsync(1000);
  gate.open();
  await expect(work).rejects.toThrow('down');
  expect(err).toEqual([`${CLEAR}${'x'.repeat(22)}... 1 s`, CLEAR]);
});

it('logs a plain line every 10 s of a long step elsewhere, and none for a quick one', async () => {
  const { terminal, gate, out, err } = setUp(false);
  const steps = [
    { text: 'drop page', unreached: [], run: async () => undefined },
    { text: 'prune', unreached: [], run: () => gate.pass() },
  ];
  const run = execute([{ steps }], terminal, false);
  await jest.advanceTimersByTimeAsync(25_000);
  gate.open();
  await run;
  expect(err).toEqual(['prune... 10 s\n', 'prune... 20 s\n']);
  expect(out).toEqual(['drop page... Done\n', 'prune... Done\n']);
});
