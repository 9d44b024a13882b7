import { describe } from '../core/checks/describe.js';
import type { Duration, Ttl } from '../core/checks/durations.js';
import { InvalidTtlError } from '../core/errors.js';

const DIGITS = /^\d{1,16}$/;

/** A lifetime of cache-manager's or Keyv's as a pool's: 0 is for ever, and none is its default. */
export function ttlOf(given: unknown): Ttl | undefined {
  const milliseconds = millisecondsOf('ttl', given);
  if (milliseconds === undefined) return undefined;
  return milliseconds === 0 ? null : milliseconds / 1000;
}

export function refreshAheadOf(refreshThreshold: unknown): Duration | undefined {
  const milliseconds = millisecondsOf('refreshThreshold', refreshThreshold);
  if (milliseconds === undefined) return undefined;
  return `${Math.min(Math.max(0, Math.ceil(milliseconds)), Number.MAX_SAFE_INTEGER)}ms`;
}

/** Digits count, since a value from the environment often gets here with a number's type. */
function millisecondsOf(name: string, given: unknown): number | undefined {
  if (given === undefined || given === null) return undefined;
  if (typeof given === 'number' && !Number.isNaN(given)) return given;
  if (typeof given === 'string' && DIGITS.test(given)) return Number(given);
  throw new InvalidTtlError(
    `Through cache-manager and Keyv, "${name}" is a number of milliseconds, not ${describe(given)}.`,
  );
}
