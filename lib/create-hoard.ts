import { systemClock } from './core/clock.js';
import { CacheManager } from './core/pools/cache-manager.js';
import type { Environment, HoardOptions } from './core/pools/hoard-options.js';
import { resolveStore } from './drivers/driver-registry.js';

const systemEnvironment: Environment = { clock: systemClock, resolveStore };

/** Checks the options and returns a manager. Stores are opened at first use. */
export function createHoard(options: HoardOptions = {}): CacheManager {
  return new CacheManager(options, systemEnvironment);
}
