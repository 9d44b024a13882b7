import { describe, quote } from '../core/checks/describe.js';
import { suggest } from '../core/checks/nearest.js';
import { checkType, invalidOption } from '../core/checks/options.js';
import type { DriverRecipe } from '../core/driver.js';
import { ConfigurationError } from '../core/errors.js';
import { fileDriver } from './file/file-driver.js';
import { isInstalled } from './is-installed.cjs';
import { lmdbDriver } from './lmdb/lmdb-driver.js';
import { memcachedDriver } from './memcached/memcached-driver.js';
import { memoryDriver } from './memory/memory-driver.js';
import { redisDriver } from './redis/redis-driver.js';
import { mysqlDriver } from './sql/mysql-driver.js';
import { postgresDriver } from './sql/postgres-driver.js';
import { sqliteDriver } from './sql/sqlite-driver.js';

export interface DriverInfo {
  /** Without the colon, such as `'redis'`. */
  readonly scheme: string;
  /** False if its client library is not installed. */
  readonly available: boolean;
  /** The command that would make it available. */
  readonly install?: string;
}

interface Registration {
  readonly factory: (url: string) => DriverRecipe;
  /** It needs any one of these packages. */
  readonly clients?: readonly string[];
}

const SCHEME = /^[a-z][a-z\d+.-]*(?=:|$)/i;

const registrations = new Map<string, Registration>([
  ['memory', { factory: memoryFromUrl }],
  ['file', { factory: fileDriver }],
  ['redis', { factory: redisDriver, clients: ['ioredis'] }],
  ['rediss', { factory: redisDriver, clients: ['ioredis'] }],
  ['memcached', { factory: memcachedDriver, clients: ['memcached@2.2.2'] }],
  ['sqlite', { factory: sqliteDriver, clients: ['better-sqlite3', 'libsql', 'node:sqlite'] }],
  ['postgres', { factory: postgresDriver, clients: ['pg'] }],
  ['postgresql', { factory: postgresDriver, clients: ['pg'] }],
  ['mysql', { factory: mysqlDriver, clients: ['mysql2'] }],
  ['lmdb', { factory: lmdbDriver, clients: ['lmdb'] }],
]);

/** Lets every manager in this process take URLs of a further scheme. */
export function registerDriver(scheme: string, factory: (url: string) => DriverRecipe): void {
  const name = typeof scheme === 'string' ? scheme.replace(/:$/, '').toLowerCase() : '';
  if (SCHEME.exec(name)?.[0] !== name) {
    throw invalidOption('scheme', 'a letter, then letters, digits, "+", "-" or "."', scheme);
  }
  checkType('factory', factory ?? null, 'function');
  const taken = registrations.get(name);
  if (taken && taken.factory !== factory) {
    throw new ConfigurationError(`The URL scheme ${quote(name)} has a driver. Pick another name.`);
  }
  registrations.set(name, taken ?? { factory });
}

/** The URL schemes that exist, and which of them can run here. It loads no client. */
export function listDrivers(): DriverInfo[] {
  return Array.from(registrations, ([scheme, { clients }]) =>
    !clients || clients.some((client) => isInstalled(client.replace(/@.*/, '')))
      ? { scheme, available: true }
      : { scheme, available: false, install: `npm install ${clients[0]}` },
  );
}

/** The driver for a `store` option. Messages name only the scheme, since a URL can hold a password. */
export function resolveStore(spec: DriverRecipe | string | undefined): DriverRecipe {
  if (typeof spec !== 'string' && spec !== undefined) {
    if (typeof spec?.open === 'function') return spec;
    const expected = 'a URL, or what a driver factory such as memoryDriver() returns';
    throw invalidOption('store', expected, spec);
  }
  const url = spec?.trim() || 'memory:';
  const scheme = SCHEME.exec(url)?.[0].toLowerCase();
  const registration = scheme && url.includes(':') && registrations.get(scheme);
  if (registration) {
    const recipe = registration.factory(url.replace(SCHEME, scheme));
    if (typeof recipe?.open === 'function') return recipe;
    throw new ConfigurationError(
      `The factory for ${quote(scheme)} must return { name, open } at once, not ${describe(recipe)}.`,
    );
  }
  const schemes = Array.from(registrations.keys(), (known) => `${known}:`);
  throw new ConfigurationError(
    scheme
      ? `Unknown store URL scheme ${quote(scheme)}. ${suggest(scheme, schemes)}`
      : `A store URL must start with a scheme: ${schemes.join(' ')}`,
  );
}

function memoryFromUrl(url: string): DriverRecipe {
  if (/^memory:\/*$/.test(url)) return memoryDriver();
  throw new ConfigurationError('The URL "memory:" takes no options. Use memoryDriver({ ... }).');
}
