import { fork } from 'node:child_process';
import { on, once } from 'node:events';
import { afterEach } from '@jest/globals';

/** Gives a function that starts a script, whose processes are killed after each test. */
export function childrenForEachTest(script: URL) {
  const kills = [];
  afterEach(() => Promise.all(kills.splice(0).map((kill) => kill())));
  return (...args) => {
    const child = fork(script, args.map(String), { execArgv: [] });
    const messages = on(child, 'message', { close: ['disconnect'] });
    const exited = once(child, 'exit');
    const kill = () => (child.kill('SIGKILL'), exited);
    kills.push(kill);
    return {
      exited,
      kill,
      signal: (name) => child.kill(name),
      send: (message) => child.send(message),
      next: async () => (await messages.next()).value?.[0],
    };
  };
}
