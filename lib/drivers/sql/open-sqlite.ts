import { mkdirSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { ConfigurationError } from '../../core/errors.js';
import { loadClient } from '../common/load-client.js';
import type { SqliteClient } from './sqlite-link.js';

type Database = new (path: string, options: object) => SqliteClient;

export const IN_MEMORY = ':memory:';

export async function openSqlite(path: string, options: object): Promise<SqliteClient> {
  const Database = await findLibrary();
  if (path !== IN_MEMORY) createPrivately(path);
  return new Database(path, options);
}

async function findLibrary(): Promise<Database> {
  for (const name of ['better-sqlite3', 'libsql']) {
    try {
      return (await loadClient<{ default: Database }>(name, () => import(name))).default;
    } catch (error) {
      if (!(error instanceof ConfigurationError)) throw error;
    }
  }
  const builtIn = process.getBuiltinModule('node:sqlite') as { DatabaseSync: Database } | undefined;
  if (builtIn) return builtIn.DatabaseSync;
  throw new ConfigurationError(
    'This store needs Node 22.13 or later, or a package that is not installed. ' +
      'Run: npm install better-sqlite3 (or libsql)',
  );
}

/** SQLite gives its other files the mode of this one. */
function createPrivately(path: string): void {
  mkdirSync(dirname(path), { recursive: true, mode: 0o700 });
  try {
    // Never opens a file that exists: closing it would drop the locks this process has on it.
    writeFileSync(path, '', { flag: 'wx', mode: 0o600 });
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EEXIST') throw error;
  }
}
