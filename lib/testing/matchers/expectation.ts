import { quote } from '../../core/checks/describe.js';
import { checkKey } from '../../core/checks/keys.js';
import { suggest } from '../../core/checks/nearest.js';

/** What Jest and Vitest both give a matcher as `this`. */
export interface MatcherContext {
  readonly customTesters?: readonly unknown[];
  equals(a: unknown, b: unknown, testers?: unknown[]): boolean;
  readonly utils: {
    readonly iterableEquality: unknown;
    stringify(value: unknown): string;
    diff(expected: unknown, received: unknown): string | null | undefined;
  };
}

export interface MatcherResult {
  pass: boolean;
  message: () => string;
}

/** A key or a tag that a test asks about, which may be an asymmetric matcher. */
export interface Wanted {
  readonly title: string;
  readonly matches: (text: string) => boolean;
  /** The line that names the closest of them, if that helps. */
  nearestIn(names: readonly string[]): string[];
}

export function wanted(context: MatcherContext, given: unknown, role: 'key' | 'tag'): Wanted {
  if (typeof Object(given).asymmetricMatch === 'function') {
    return {
      title: `a ${role} like ${context.utils.stringify(given)}`,
      // `42` and `'42'` are one key, so either may match.
      matches: (text) =>
        context.equals(text, given) ||
        (String(Number(text)) === text && !isInverse(given) && context.equals(+text, given)),
      nearestIn: () => [],
    };
  }
  const name = checkKey(given, role);
  return {
    title: `the ${role} ${quote(name)}`,
    matches: (text) => text === name,
    nearestIn: (names) => (names.length > 1 ? [suggest(name, names)] : []),
  };
}

/** An inverse such as `expect.not.stringContaining` would accept any number. */
function isInverse(matcher: unknown): boolean {
  return Object(matcher).inverse === true;
}

/** A passing result is explained only under `.not`, so its lines say why that failed. */
export function result(pass: boolean, lines: () => readonly string[]): MatcherResult {
  return { pass, message: () => lines().join('\n') };
}
