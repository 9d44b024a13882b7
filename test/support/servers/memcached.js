import { ServerProcess } from './server-process.js';

const AS_ROOT = process.getuid?.() === 0 ? ['-u', 'root'] : [];

/** `extraArgs` are further settings, such as `['-m', '8']`. */
export async function startMemcached(extraArgs = []) {
  const server = await ServerProcess.start({
    program: 'memcached',
    // Only at this level of logging does it say that it listens.
    args: ({ port }) => ['-p', port, '-l', '127.0.0.1', '-t', 2, '-vv', ...AS_ROOT, ...extraArgs],
    ready: /server listening/,
  });
  const address = `127.0.0.1:${server.port}`;
  return Object.assign(server, { address, url: `memcached://${address}` });
}
