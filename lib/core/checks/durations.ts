import { types } from 'node:util';
import { InvalidTtlError } from '../errors.js';
import { describe } from './describe.js';

/**
 * How long an entry lives: seconds, a duration such as `'1h30m'`, the moment it ends, or `null`
 * for ever.
 */
export type Ttl = number | string | Date | null;

/** A span of time with its unit, such as `'500ms'` or `'2 hours'`. Only 0 needs none. */
export type Duration = string | 0;

/** A checked {@link Ttl}: milliseconds from the write, or a fixed moment. */
export type Lifetime = number | { readonly until: number };

const UNITS = new Map(
  (
    [
      [1, 'ms msec msecs millisecond milliseconds'],
      [1000, 's sec secs second seconds'],
      [60_000, 'm min mins minute minutes'],
      [3_600_000, 'h hr hrs hour hours'],
      [86_400_000, 'd day days'],
      [604_800_000, 'w week weeks'],
      [31_536_000_000, 'y yr yrs year years'],
    ] as const
  ).flatMap(([milliseconds, names]) => names.split(' ').map((name) => [name, milliseconds])),
);
const BARE_NUMBER = /^\s*-?(?:\d+(?:\.\d+)?|\.\d+)\s*$/;
const PART = /\s*(\d+(?:\.\d+)?|\.\d+)\s*([a-z]+)/gy;
const LONGEST_TEXT = 64;
const REMEMBERED_TEXTS = 256;
/** The last moment that a `Date` can hold. Anything later is for ever. */
const END_OF_TIME = 8.64e15;

export function parseTtl(ttl: Ttl): Lifetime {
  if (ttl === null) return Infinity;
  let milliseconds = NaN;
  if (typeof ttl === 'number') {
    milliseconds = ttl * 1000;
  } else if (typeof ttl === 'string' && ttl.length <= LONGEST_TEXT) {
    milliseconds = BARE_NUMBER.test(ttl) ? Number(ttl) * 1000 : sumParts(ttl);
  } else if (types.isDate(ttl) && !Number.isNaN(ttl.getTime())) {
    return { until: ttl.getTime() };
  }
  if (Number.isNaN(milliseconds)) {
    throw new InvalidTtlError(
      `A ttl cannot be ${types.isDate(ttl) ? 'an invalid Date' : describe(ttl)}. Give seconds, ` +
        'a duration such as "10m" or "1h30m", a Date, or null for no expiry.',
    );
  }
  return wholeMilliseconds(milliseconds);
}

/** The moment at which a lifetime that starts `now` ends. */
export function endOf(lifetime: Lifetime, now: number): number {
  if (typeof lifetime !== 'number') return lifetime.until;
  return now + lifetime > END_OF_TIME ? Infinity : now + lifetime;
}

export function parseDuration(name: string, duration: Duration): number {
  if (duration === 0 || duration === '0') return 0;
  const readable = typeof duration === 'string' && duration.length <= LONGEST_TEXT;
  const milliseconds = readable ? sumParts(duration) : NaN;
  if (!(milliseconds >= 0)) {
    throw new InvalidTtlError(
      `Option "${name}" must be a duration with its unit, such as "500ms" or "10s", or 0; ` +
        `not ${describe(duration)}.`,
    );
  }
  return wholeMilliseconds(milliseconds);
}

function wholeMilliseconds(milliseconds: number): number {
  return milliseconds > 0 ? Math.max(1, Math.round(milliseconds)) : 0;
}

/** An app gives the same few texts with every call, and reading one costs more than a hit. */
const SUMS = new Map<string, number>();

/** `NaN` unless the whole text is numbers with units. */
function sumParts(text: string): number {
  let sum = SUMS.get(text);
  if (sum === undefined) {
    if (SUMS.size >= REMEMBERED_TEXTS) SUMS.clear();
    SUMS.set(text, (sum = readParts(text)));
  }
  return sum;
}

function readParts(text: string): number {
  const trimmed = text.trim().toLowerCase();
  const negative = trimmed.startsWith('-');
  const parts = negative ? trimmed.slice(1) : trimmed;
  let total = 0;
  let consumed = 0;
  for (const [part, amount, unit] of parts.matchAll(PART)) {
    total += Number(amount) * (UNITS.get(unit) ?? NaN);
    consumed += part.length;
  }
  if (consumed === 0 || consumed < parts.length) return NaN;
  return negative ? -total : total;
}
