import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { arch, availableParallelism, cpus, totalmem, type } from 'node:os';
import { findProgram } from '../test/support/servers/programs.js';

const ROOT_PACKAGES = ['@nestjs/core', 'ioredis', 'memcached', 'libsql', 'pg', 'mysql2', 'lmdb'];
const PROGRAMS = {
  Redis: 'redis-server',
  Memcached: 'memcached',
  PostgreSQL: 'postgres',
  MariaDB: 'mariadbd',
};

export function describeMachine() {
  const memory = `${Math.round(totalmem() / 2 ** 30)} GiB`;
  const installed = (name) => `${name} ${manifest(`../node_modules/${name}`).version}`;
  const peers = Object.entries(manifest('.').dependencies).map((entry) => entry.join(' '));
  return {
    Date: new Date().toISOString().slice(0, 10),
    Hardware: `${cpus()[0].model}, ${availableParallelism()} cores, ${memory}, ${type()} ${arch()}`,
    Runtime: `Node.js ${process.versions.node}`,
    Servers: Object.entries(PROGRAMS).flatMap(serverVersion).join(', '),
    Hoard: `${manifest('..').version}, with ${ROOT_PACKAGES.map(installed).join(', ')}`,
    Peers: peers.join(', '),
  };
}

function manifest(folder) {
  return JSON.parse(readFileSync(new URL(`${folder}/package.json`, import.meta.url), 'utf8'));
}

function serverVersion([name, program]) {
  const path = findProgram(program);
  if (!path) return [];
  return `${name} ${/\d+(\.\d+)+/.exec(execFileSync(path, ['--version'], { encoding: 'utf8' }))[0]}`;
}
