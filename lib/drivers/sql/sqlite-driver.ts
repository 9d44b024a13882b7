import { resolve } from 'node:path';
import { checkOptionNames, checkType, invalidOption } from '../../core/checks/options.js';
import type { DriverRecipe } from '../../core/driver.js';
import { ConfigurationError } from '../../core/errors.js';
import { pathOfUrl } from '../common/path-of-url.js';
import { IN_MEMORY, openSqlite } from './open-sqlite.js';
import { SqlStore } from './sql-store.js';
import { SqliteDialect } from './sqlite-dialect.js';
import { type SqliteClient, SqliteLink } from './sqlite-link.js';
import {
  quoteNames,
  readTableOptions,
  type SqlTableOptions,
  TABLE_OPTIONS,
} from './table-options.js';

export interface SqliteDriverOptions extends SqlTableOptions {
  /** The database file, or `':memory:'`. */
  path?: string;
  /** `sqlite:./path`, in place of `path`. */
  url?: string;
  /** Passed to the library that opens the file. */
  options?: object;
  /** An open database of your own, which Hoard uses as it is and leaves open. */
  client?: SqliteClient;
}

const SCHEME = /^sqlite:/i;

/** Keeps entries in a SQLite table, through better-sqlite3, libsql or `node:sqlite`. */
export function sqliteDriver(urlOrOptions: string | SqliteDriverOptions): DriverRecipe {
  const settings = typeof urlOrOptions === 'string' ? settingsOf(urlOrOptions) : urlOrOptions;
  checkOptionNames(
    settings,
    ['path', 'url', 'options', 'client', ...TABLE_OPTIONS],
    'sqliteDriver',
  );
  const { path, url, options, client } = settings;
  checkType('path', path, 'string');
  checkType('url', url, 'string');
  if (options !== undefined) checkOptionNames(options, Object.keys(options ?? {}), 'SQLite');
  if (client !== undefined && !isDatabase(client)) {
    throw invalidOption('client', 'a database of better-sqlite3, libsql or node:sqlite', client);
  }
  if (
    [path, url, client].filter((given) => given !== undefined).length !== 1 ||
    (client && options)
  ) {
    throw new ConfigurationError(
      'sqliteDriver takes one of "path", "url" and "client", and no "options" with "client".',
    );
  }
  const source = client ?? fileOf(path ?? pathIn(url!));
  const table = readTableOptions(settings);
  return {
    name: 'sqlite',
    reach: source === IN_MEMORY ? 'process' : 'host',
    async open(context) {
      const database =
        typeof source === 'string' ? await openSqlite(source, options ?? {}) : source;
      // In double quotes, SQLite would take the name of a missing column for a string.
      const dialect = new SqliteDialect(quoteNames(table, '`'), context.clock);
      return new SqlStore(new SqliteLink(database, !client), dialect, table, context);
    },
  };
}

function settingsOf(text: string): SqliteDriverOptions {
  return SCHEME.test(text) || text.includes('://') ? { url: text } : { path: text };
}

function isDatabase(client: SqliteClient | null): boolean {
  return typeof client?.prepare === 'function' && typeof client.exec === 'function';
}

function pathIn(url: string): string {
  if (!SCHEME.test(url)) throw invalidOption('url', 'a URL such as "sqlite:./cache.db"', url);
  return url.replace(SCHEME, '') === IN_MEMORY ? IN_MEMORY : pathOfUrl(url);
}

/** Absolute, so that no library takes it for a URL of its own. */
function fileOf(path: string): string {
  if (path === '' || path.includes('\0')) throw invalidOption('path', 'the path of a file', path);
  return path === IN_MEMORY ? path : resolve(path);
}
