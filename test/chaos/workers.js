import { fork } from 'node:child_process';
import { once } from 'node:events';
import { within } from './time.js';

const START_TIME = 30_000;
const EXIT_TIME = 20_000;

const running = new Set();
process.once('exit', () => running.forEach((child) => child.kill('SIGKILL')));

/** `stop` resolves to its exit code, or to the signal that ended it: SIGKILL if it hung. */
export function startWorker(settings) {
  const child = fork(new URL('worker/main.js', import.meta.url), [JSON.stringify(settings)]);
  running.add(child);
  const exit = once(child, 'exit').then(([code, signal]) => signal ?? code);
  return {
    name: settings.name,
    ready: within(START_TIME, settings.name, Promise.race([once(child, 'message'), exit])),
    stop() {
      if (child.connected) child.disconnect();
      const timer = setTimeout(() => child.kill('SIGKILL'), EXIT_TIME);
      return exit.finally(() => clearTimeout(timer));
    },
  };
}
