import { isRecord } from '../../core/checks/describe.js';
import { checkOptionNames } from '../../core/checks/options.js';
import type { DriverRecipe } from '../../core/driver.js';
import { type CacheManagerBackEnd, checkBackEnd, isBackEnd } from './back-end.js';
import { CacheManagerStore } from './cache-manager-store.js';

export interface CacheManagerDriverOptions {
  /** Hoard uses it, and neither clears nor closes it. */
  client: CacheManagerBackEnd;
}

/**
 * Keeps entries in a cache-manager 7 cache, a Keyv or a Keyv store adapter. These have no atomic
 * swap, so invalidations, locks and counters are exact within one process only.
 */
export function cacheManagerDriver(
  backEndOrOptions: CacheManagerBackEnd | CacheManagerDriverOptions,
): DriverRecipe {
  const client = clientIn(backEndOrOptions);
  checkBackEnd(client);
  return {
    name: 'cache-manager',
    atomic: false,
    open: (context) => new CacheManagerStore(client, context),
  };
}

function clientIn(given: unknown): unknown {
  // An older cache has `get`, and is better refused as a cache than as a set of options.
  if (isBackEnd(given) || !isRecord(given) || 'get' in given) return given;
  checkOptionNames(given, ['client'], 'cacheManagerDriver');
  return (given as CacheManagerDriverOptions).client;
}
