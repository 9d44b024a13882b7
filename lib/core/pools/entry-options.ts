import { types } from 'node:util';
import { isRecord } from '../checks/describe.js';
import { type Duration, parseDuration, parseTtl, type Ttl } from '../checks/durations.js';
import { mergeTags, NO_TAGS, type Tags } from '../checks/keys.js';
import { checkOptionNames, checkType, invalidOption } from '../checks/options.js';
import type { Policy } from '../engine/policy.js';
import { ConfigurationError } from '../errors.js';

/** The entry options that are plain values, and so can be the defaults of a pool or a manager. */
export interface EntryDefaults {
  /** How long the entry lives. A bare number is seconds. By default, for ever. */
  ttl?: Ttl;
  /** Invalidating any of these drops the entry. They add to those of the pool. */
  tags?: Tags;
  /** Shortens each ttl by a random share up to this, from 0 to 1. */
  jitter?: number;
  /** For this long before expiry, a hit also starts one reload in the background. */
  refreshAhead?: Duration;
  /** For this long after expiry, serves the old value while one caller reloads. */
  staleWhileRevalidate?: Duration;
  /** For this long after expiry, serves the old value if the loader fails. */
  staleIfError?: Duration;
  /** Within `staleIfError`, serves the old value after this long, and lets the load finish. */
  softTimeout?: Duration;
  /** Aborts the loader's signal after this long, and fails with `LoadTimeoutError`. 0 for never. */
  timeout?: Duration;
  /** A value to return instead of waiting for another caller's load. */
  whileLoading?: unknown;
  /** How long to wait for another caller's load before loading too, without storing. `'10s'`. */
  maxWait?: Duration;
}

export interface EntryOptions<V = unknown> extends EntryDefaults {
  /** Tags that are known only once the value is loaded. */
  resultTags?: (result: V) => Tags | undefined;
  /** Returns this result without storing it. */
  unless?: (result: V) => boolean;
}

export type TtlOrOptions<V = unknown> = Ttl | EntryOptions<V>;

export const ENTRY_DEFAULT_NAMES = [
  'ttl',
  'tags',
  'jitter',
  'refreshAhead',
  'staleWhileRevalidate',
  'staleIfError',
  'softTimeout',
  'timeout',
  'whileLoading',
  'maxWait',
] as const;
export const ENTRY_OPTION_NAMES = [...ENTRY_DEFAULT_NAMES, 'resultTags', 'unless'] as const;

export const DEFAULT_POLICY: Policy = {
  ttl: Infinity,
  tags: NO_TAGS,
  resultTags: undefined,
  unless: undefined,
  jitter: 0,
  refreshAhead: 0,
  staleWhileRevalidate: 0,
  staleIfError: 0,
  softTimeout: Infinity,
  timeout: 0,
  whileLoading: undefined,
  maxWait: 10_000,
  owner: '',
};

/** Reads the last argument of a pool method. */
export function policyFor(
  base: Policy,
  given: TtlOrOptions<never> | undefined,
  method: string,
): Policy {
  if (given === undefined) return base;
  if (typeof given !== 'object' || !isRecord(given)) {
    return { ...base, ttl: parseTtl(given as Ttl) };
  }
  checkOptionNames(given, ENTRY_OPTION_NAMES, method);
  return withOptions(base, given as EntryOptions<never>);
}

/** Checks the entry options among `options`, and lays them over `base`. */
export function withOptions(base: Policy, options: EntryOptions<never>): Policy {
  const {
    ttl,
    resultTags,
    unless,
    jitter = base.jitter,
    whileLoading = base.whileLoading,
  } = options as EntryOptions;
  checkSynchronous('resultTags', resultTags);
  checkSynchronous('unless', unless);
  if (typeof jitter !== 'number' || !(jitter >= 0 && jitter <= 1)) {
    throw invalidOption('jitter', 'a share from 0 to 1', jitter);
  }
  return {
    ttl: ttl === undefined ? base.ttl : parseTtl(ttl),
    tags: mergeTags(base.tags, options.tags),
    resultTags: resultTags ?? base.resultTags,
    unless: unless ?? base.unless,
    jitter,
    refreshAhead: duration('refreshAhead', options.refreshAhead) ?? base.refreshAhead,
    staleWhileRevalidate:
      duration('staleWhileRevalidate', options.staleWhileRevalidate) ?? base.staleWhileRevalidate,
    staleIfError: duration('staleIfError', options.staleIfError) ?? base.staleIfError,
    softTimeout: duration('softTimeout', options.softTimeout) ?? base.softTimeout,
    timeout: duration('timeout', options.timeout) ?? base.timeout,
    whileLoading,
    maxWait: duration('maxWait', options.maxWait) ?? base.maxWait,
    owner: base.owner,
  };
}

/** A promise is always truthy, so an async `unless` would silently turn caching off. */
function checkSynchronous(name: string, given: unknown): void {
  checkType(name, given, 'function');
  if (given && types.isAsyncFunction(given)) {
    throw new ConfigurationError(`Option "${name}" cannot be async. Await things in the loader.`);
  }
}

function duration(name: string, given: Duration | undefined): number | undefined {
  return given === undefined ? undefined : parseDuration(name, given);
}
