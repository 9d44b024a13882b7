import { connect } from 'node:net';
import { ServerProcess } from './server-process.js';

const AS_ROOT = process.getuid?.() === 0 ? ['-u', 'root'] : [];

/** `extraArgs` are further settings, such as `['-m', '8']`. */
export async function startMemcached(extraArgs = []) {
  const server = await ServerProcess.start({
    program: 'memcached',
    args: ({ port }) => ['-p', port, '-l', '127.0.0.1', '-t', 2, '-vv', ...AS_ROOT, ...extraArgs],
    ready: /server listening/,
  });
  await quieten(server);
  const address = `127.0.0.1:${server.port}`;
  const restart = () => ServerProcess.prototype.restart.call(server).then(() => quieten(server));
  return Object.assign(server, { address, url: `memcached://${address}`, restart });
}

/** Only with `-vv` does it say that it listens, but then it also logs every command, slowly. */
function quieten({ port }) {
  return new Promise((resolve, reject) => {
    const socket = connect(port, '127.0.0.1').on('error', reject).on('close', resolve);
    socket.resume().end('verbosity 0\r\n');
  });
}
