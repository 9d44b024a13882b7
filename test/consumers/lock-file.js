// A consumer's lock file pins all but Hoard itself, and names no registry.
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { command } from './command.js';
import { TARBALL } from './consumers.js';

const pathIn = (project) => join(project, 'package-lock.json');
const read = (project) => JSON.parse(readFileSync(pathIn(project), 'utf8'));
const write = (project, lock) =>
  writeFileSync(pathIn(project), `${JSON.stringify(lock, null, 2)}\n`);

/** Without a tarball's address, npm first reads the package's list of versions, which is slow. */
export async function addAddresses(project) {
  const output = await command(project, ['npm', 'config', 'get', 'registry', '--silent']);
  const registry = output.trim().replace(/\/$/, '');
  const lock = read(project);
  for (const [folder, entry] of Object.entries(lock.packages)) {
    if (folder === '' || entry.inBundle) continue;
    const name = entry.name ?? folder.split('node_modules/').at(-1);
    entry.resolved = `${registry}/${name}/-/${basename(name)}-${entry.version}.tgz`;
  }
  write(project, lock);
}

/** Resolves the project anew, and writes its lock file into `destination`. */
export async function updateLock(project, destination) {
  rmSync(pathIn(project), { force: true });
  const flags = ['--package-lock-only', '--omit-lockfile-registry-resolved', '--no-audit'];
  await command(project, ['npm', 'install', TARBALL, ...flags]);
  const lock = read(project);
  // Hoard's dependencies stay. Its own checksum differs with each commit.
  delete lock.packages['node_modules/nestjs-hoard'];
  delete lock.packages[''].dependencies['nestjs-hoard'];
  write(destination, lock);
}
