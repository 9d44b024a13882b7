import { type Duration, parseDuration } from '../checks/durations.js';
import {
  checkChoice,
  checkList,
  checkOptionNames,
  checkType,
  invalidOption,
} from '../checks/options.js';
import type { Clock } from '../clock.js';
import { logEvents } from '../debug-log.js';
import type { DriverRecipe } from '../driver.js';
import { KeySpace } from '../engine/key-space.js';
import type { StoreSettings } from '../engine/store.js';
import { ConfigurationError } from '../errors.js';
import { Figures } from '../figures/figures.js';
import { Tracers } from '../operations.js';
import { consoleLogger, type HoardLogger, Reporter, talkativeConsoleLogger } from '../reporter.js';
import {
  readValueSettings,
  VALUE_OPTION_NAMES,
  type ValueOptions,
} from '../values/value-settings.js';
import type { AbstractPool, PoolClass } from './abstract-pool.js';
import { ENTRY_DEFAULT_NAMES, type EntryDefaults } from './entry-options.js';
import type { PoolSpec } from './pool-definition.js';
import { DEFAULT_STORE } from './stores.js';

/** A driver, or a URL such as `'redis://localhost:6379'`. Empty or unset means memory. */
export type StoreSpec = DriverRecipe | string | undefined;

/** The part of a manager that a warmer needs. */
export interface PoolSource {
  getPool<P extends AbstractPool>(type: PoolClass<P>): P;
  getPool<V = unknown>(name?: string): AbstractPool<V>;
}

export interface HoardOptions extends EntryDefaults, ValueOptions {
  /** The default store. */
  store?: StoreSpec;
  /** Further stores by name; a pool picks one with its `store` option. */
  stores?: Readonly<Record<string, StoreSpec>>;
  /** Separates apps and environments that share a store. `'hoard'`. */
  prefix?: string;
  pools?: readonly PoolSpec[];
  /** Functions that fill the cache, by name, for `manager.warm` and the `warm` command. */
  warmers?: Readonly<Record<string, (manager: PoolSource) => unknown>>;
  /** The deadline of one call to a store. `'500ms'`. */
  storeTimeout?: Duration;
  /** Whether calls go on without a store that fails, which is the default, or reject. */
  onStoreError?: 'bypass' | 'throw';
  /** `false` makes every read a miss and stores nothing. */
  enabled?: boolean;
  logger?: HoardLogger;
  /** Logs each hit, miss, load and change at the debug level, with keys and without values. */
  debug?: boolean;
}

/** What a manager takes from its surroundings, and what tests replace. */
export interface Environment {
  readonly clock: Clock;
  resolveStore(spec: StoreSpec): DriverRecipe;
}

export const HOARD_OPTION_NAMES = [
  ...ENTRY_DEFAULT_NAMES,
  ...VALUE_OPTION_NAMES,
  'store',
  'stores',
  'prefix',
  'pools',
  'warmers',
  'storeTimeout',
  'onStoreError',
  'enabled',
  'logger',
  'debug',
];
const LONGEST_PREFIX = 128;

export function readSettings(options: HoardOptions, clock: Clock): StoreSettings {
  checkOptionNames(options, HOARD_OPTION_NAMES, 'Hoard');
  checkList('pools', options.pools);
  const { warmers = {} } = options;
  checkOptionNames(warmers, Object.keys(warmers ?? {}), '"warmers"');
  for (const name in warmers) checkType(`warmers.${name}`, warmers[name] ?? null, 'function');
  checkType('enabled', options.enabled, 'boolean');
  checkChoice('onStoreError', options.onStoreError, ['bypass', 'throw']);
  checkType('debug', options.debug, 'boolean');
  const { prefix = 'hoard', storeTimeout = '500ms', debug } = options;
  const { logger = debug ? talkativeConsoleLogger : consoleLogger } = options;
  if (typeof prefix !== 'string' || prefix === '' || prefix.length > LONGEST_PREFIX) {
    throw invalidOption('prefix', `a string of 1 to ${LONGEST_PREFIX} characters`, prefix);
  }
  if (typeof logger?.warn !== 'function' || typeof logger.error !== 'function') {
    throw invalidOption('logger', 'an object with the methods warn, error and debug', logger);
  }
  const timeout = parseDuration('storeTimeout', storeTimeout);
  if (timeout === 0) throw invalidOption('storeTimeout', 'longer than 0', storeTimeout);
  const keys = new KeySpace(prefix);
  const reporter = new Reporter(logger);
  if (debug) logEvents(reporter);
  return {
    keys,
    clock,
    reporter,
    figures: new Figures(keys, clock, reporter),
    tracers: new Tracers(),
    ...readValueSettings(options),
    storeTimeout: timeout,
    onStoreError: options.onStoreError ?? 'bypass',
  };
}

export function readStores(
  { store, stores = {} }: HoardOptions,
  environment: Environment,
): Map<string, DriverRecipe> {
  checkOptionNames(stores, Object.keys(stores ?? {}), '"stores"');
  if (Object.hasOwn(stores, DEFAULT_STORE)) {
    throw new ConfigurationError('The store named "default" is set with "store", not in "stores".');
  }
  const specs = Object.entries({ [DEFAULT_STORE]: store, ...stores });
  return new Map(specs.map(([name, spec]) => [name, environment.resolveStore(spec)]));
}
