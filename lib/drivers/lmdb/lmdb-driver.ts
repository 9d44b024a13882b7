import { checkOptionNames, invalidOption } from '../../core/checks/options.js';
import { parseSize, type Size } from '../../core/checks/size.js';
import type { DriverRecipe } from '../../core/driver.js';
import { ConfigurationError } from '../../core/errors.js';
import { folderOption } from '../common/folder-option.js';
import { borrowEnvironment, openEnvironment } from './environments.js';
import type { LmdbClient } from './lmdb-client.js';
import { LmdbStore } from './lmdb-store.js';

export interface LmdbDriverOptions {
  /** The folder of the database, which is created at first use. */
  path?: string;
  /** The space for the records of one key prefix, from all processes together. `'256mb'`. */
  maxSize?: Size;
  /** A root database of your own, which Hoard uses and leaves open. */
  client?: LmdbClient;
}

const SMALLEST_SIZE = 2 ** 20;
const LARGEST_RECORD = 2 ** 30;

/** Keeps entries in one memory-mapped file, which all processes of a host can share. */
export function lmdbDriver(urlOrOptions: string | LmdbDriverOptions): DriverRecipe {
  const options = typeof urlOrOptions === 'string' ? { path: urlOrOptions } : urlOrOptions;
  checkOptionNames(options, ['path', 'maxSize', 'client'], 'lmdbDriver');
  const { path, client, maxSize: size = '256mb' } = options;
  if (client !== undefined && typeof client?.openDB !== 'function') {
    throw invalidOption('client', 'a root database from the "open" of lmdb', client);
  }
  if (client && path !== undefined) {
    throw new ConfigurationError('lmdbDriver takes either "client" or "path".');
  }
  const source = client ?? folderOption(path, 'lmdb');
  const maxSize = parseSize('maxSize', size);
  if (maxSize < SMALLEST_SIZE) {
    throw invalidOption('maxSize', 'at least "1mb" (a bare number is bytes)', size);
  }
  return {
    name: 'lmdb',
    reach: 'host',
    maxRecordSize: Math.min(Math.floor(maxSize / 8), LARGEST_RECORD),
    async open(context) {
      const environment =
        typeof source === 'string' ? await openEnvironment(source) : borrowEnvironment(source);
      return new LmdbStore(environment, context, maxSize);
    },
  };
}
