import { mkdirSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { findProgram } from './programs.js';
import { ServerProcess } from './server-process.js';

const PASSWORD = 'test-password';
const SETUP = `CREATE DATABASE IF NOT EXISTS hoard;
CREATE USER IF NOT EXISTS hoard@'127.0.0.1' IDENTIFIED BY '${PASSWORD}';
GRANT ALL ON *.* TO hoard@'127.0.0.1' WITH GRANT OPTION;
`;

/** `extraArgs` are further settings, such as `['--max-allowed-packet=1M']`. */
export async function startMariadb(extraArgs = []) {
  const server = await ServerProcess.start({
    program: 'mariadbd',
    prepare: ({ folder }) => install(folder),
    args: ({ folder, port }) => [
      ...settings(folder),
      `--port=${port}`,
      '--bind-address=127.0.0.1',
      `--socket=${join(folder, 'socket')}`,
      `--init-file=${join(folder, 'setup.sql')}`,
      ...extraArgs,
    ],
    ready: /ready for connections/,
  });
  return Object.assign(server, { url: `mysql://hoard:${PASSWORD}@127.0.0.1:${server.port}/hoard` });
}

function settings(folder) {
  return [
    '--no-defaults',
    `--datadir=${join(folder, 'data')}`,
    `--tmpdir=${join(folder, 'tmp')}`,
    '--skip-name-resolve',
    '--innodb-log-file-size=16M',
    '--innodb-buffer-pool-size=64M',
    '--innodb-flush-log-at-trx-commit=2',
    '--debug-no-sync',
    ...(process.getuid() === 0 ? ['--user=root'] : []),
  ];
}

async function install(folder) {
  mkdirSync(join(folder, 'tmp'));
  writeFileSync(join(folder, 'setup.sql'), SETUP);
  const args = [...settings(folder), '--skip-test-db'];
  await promisify(execFile)(findProgram('mariadb-install-db'), args, { cwd: folder });
}
