import { accessSync, constants } from 'node:fs';
import { delimiter, join } from 'node:path';

/** The server programs that the tests start, each with the Debian package that has it. */
export const PACKAGES = {
  'redis-server': 'redis-server',
};

export function findProgram(name) {
  const folders = [...(process.env.PATH ?? '').split(delimiter), '/usr/sbin'];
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
