import { ServerProcess } from './server-process.js';

/** `extraArgs` are further settings, such as `['--requirepass', 'secret']`. */
export async function startRedis(extraArgs = []) {
  const server = await ServerProcess.start({
    program: 'redis-server',
    args: ({ port }) => ['--port', port, '--bind', '127.0.0.1', '--save', '', ...extraArgs],
    ready: /Ready to accept connections/,
  });
  return Object.assign(server, { url: `redis://127.0.0.1:${server.port}` });
}
