import { execFile, execFileSync } from 'node:child_process';
import { chownSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { findProgram } from './programs.js';
import { ServerProcess } from './server-process.js';

const PASSWORD = 'test-password';
const SETTINGS = [
  'listen_addresses=127.0.0.1',
  'unix_socket_directories=',
  'fsync=off',
  'shared_buffers=32MB',
  'max_connections=200',
  'dynamic_shared_memory_type=mmap',
  'lc_messages=C',
];

export async function startPostgres() {
  const user = unprivilegedUser();
  const server = await ServerProcess.start({
    program: 'postgres',
    prepare: ({ folder }) => createCluster(folder, user),
    args: ({ port }) => ['-D', 'data', '-p', port, ...SETTINGS.flatMap((each) => ['-c', each])],
    ready: /ready to accept connections/,
    spawnOptions: user,
  });
  const url = `postgres://hoard:${PASSWORD}@127.0.0.1:${server.port}/postgres`;
  return Object.assign(server, { url }, wholeServerControls(server));
}

/** PostgreSQL refuses to run as root. */
function unprivilegedUser() {
  if (process.getuid() !== 0) return {};
  const idOf = (flag) => Number(execFileSync('id', [flag, 'nobody'], { encoding: 'utf8' }));
  return { uid: idOf('-u'), gid: idOf('-g') };
}

async function createCluster(folder, user) {
  if (user.uid) chownSync(folder, user.uid, user.gid);
  writeFileSync(join(folder, 'password'), PASSWORD, { mode: 0o644 });
  const args = '-D data -U hoard --pwfile password -A scram-sha-256 -E UTF8 --no-locale --no-sync';
  await promisify(execFile)(findProgram('initdb'), args.split(' '), { cwd: folder, ...user });
}

/** Each connection has a process of its own, which a signal to the first one does not reach. */
function wholeServerControls(server) {
  const kill = server.kill.bind(server);
  const pidFile = join(server.folder, 'data', 'postmaster.pid');
  let paused = [];
  const resume = () => signal(paused.splice(0), 'SIGCONT');
  return {
    pause() {
      const first = parseInt(readFileSync(pidFile, 'utf8'));
      signal([first], 'SIGSTOP');
      paused = [first, ...childrenOf(first)];
      signal(paused, 'SIGSTOP');
    },
    resume,
    /** SIGQUIT is a crash that takes the other processes, and the shared memory, along. */
    async kill() {
      signal(paused, 'SIGQUIT');
      resume();
      await kill('SIGQUIT');
      rmSync(pidFile, { force: true });
    },
  };
}

function childrenOf(parent) {
  return execFileSync('ps', ['-A', '-o', 'pid=,ppid='], { encoding: 'utf8' })
    .split('\n')
    .map((line) => line.trim().split(/\s+/).map(Number))
    .filter(([, ppid]) => ppid === parent)
    .map(([pid]) => pid);
}

function signal(pids, name) {
  for (const pid of pids) {
    try {
      process.kill(pid, name);
    } catch (error) {
      if (error.code !== 'ESRCH') throw error;
    }
  }
}
