import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { delimiter } from 'node:path';

const TIME_LIMIT = 600_000;
const stopping = new AbortController();

// Without what `npm run` adds, through which a consumer could reach the checkout's packages.
const {
  NODE_PATH: _,
  npm_config_ignore_scripts: __,
  npm_config_loglevel: ___,
  ...env
} = process.env;
env.PATH = env.PATH.split(delimiter)
  .filter((folder) => !/node_modules[\\/]\.bin$/.test(folder))
  .join(delimiter);

/** Resolves to the program's output. If the program fails, rejects with that output. */
export async function command(cwd, [program, ...args], variables = {}) {
  stopping.signal.throwIfAborted();
  const child = spawn(program === 'node' ? process.execPath : program, args, {
    cwd,
    env: { ...env, NO_COLOR: '1', ...variables },
    stdio: ['ignore', 'pipe', 'pipe'],
    timeout: TIME_LIMIT,
  });
  const stop = () => child.kill();
  stopping.signal.addEventListener('abort', stop);
  let output = '';
  for (const stream of [child.stdout, child.stderr]) {
    stream.setEncoding('utf8').on('data', (text) => (output += text));
  }
  const [code, signal] = await once(child, 'close');
  stopping.signal.removeEventListener('abort', stop);
  if (code === 0) return output;
  throw new Error(`${program} ${args.join(' ')}\nended with ${signal ?? code}:\n${output}`);
}

/** Ends the programs that are running, and refuses new ones. */
export function stopCommands() {
  stopping.abort(new Error('Interrupted.'));
}
