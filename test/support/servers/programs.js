import { accessSync, constants, existsSync, readdirSync } from 'node:fs';
import { delimiter, join } from 'node:path';

/** The server programs that the tests start, each with the Debian package that has it. */
export const PACKAGES = {
  'redis-server': 'redis-server',
  memcached: 'memcached',
  initdb: 'postgresql',
  postgres: 'postgresql',
  mariadbd: 'mariadb-server',
  'mariadb-install-db': 'mariadb-server',
  openssl: 'openssl',
  script: 'bsdutils',
  'redis-cli': 'redis-tools',
  promtool: 'prometheus',
  chromium: 'chromium',
};

export function findProgram(name) {
  const folders = [...postgresFolders(), ...(process.env.PATH ?? '').split(delimiter), '/usr/sbin'];
  return folders.map((folder) => join(folder, name)).find(isExecutable);
}

export function missingPackages() {
  const missing = Object.keys(PACKAGES).filter((program) => !findProgram(program));
  return [...new Set(missing.map((program) => PACKAGES[program]))];
}

function isExecutable(path) {
  try {
    accessSync(path, constants.X_OK);
    return true;
  } catch {
    return false;
  }
}

/** Debian keeps PostgreSQL's server programs off the PATH. */
function postgresFolders() {
  const root = '/usr/lib/postgresql';
  return existsSync(root) ? readdirSync(root).map((version) => join(root, version, 'bin')) : [];
}
