import { ConfigurationError } from '../errors.js';
import { describe, isRecord, quote } from './describe.js';
import { suggest } from './nearest.js';

/** Refuses anything but an object whose properties are all `known`. */
export function checkOptionNames(options: unknown, known: readonly string[], owner: string): void {
  if (!isRecord(options)) {
    const given = typeof options === 'string' ? 'a string' : describe(options);
    throw new ConfigurationError(`The options of ${owner} must be an object, not ${given}.`);
  }
  for (const name of Object.keys(options)) {
    if (!known.includes(name)) {
      throw new ConfigurationError(
        `Unknown option ${quote(name)} for ${owner}. ${suggest(name, known)}`,
      );
    }
  }
}

export function invalidOption(name: string, expected: string, given: unknown): ConfigurationError {
  return new ConfigurationError(`Option "${name}" must be ${expected}, not ${describe(given)}.`);
}

/** Each check below lets `undefined` through, which means that the option is unset. */
export function checkType(
  name: string,
  given: unknown,
  type: 'boolean' | 'function' | 'string',
): void {
  if (given !== undefined && typeof given !== type) throw invalidOption(name, `a ${type}`, given);
}

export function checkChoice(name: string, given: unknown, choices: readonly string[]): void {
  if (given !== undefined && !choices.includes(given as string)) {
    throw invalidOption(name, choices.map(quote).join(' or '), given);
  }
}

export function checkCount(name: string, given: unknown): void {
  if (given !== undefined && !(Number.isSafeInteger(given) && (given as number) > 0)) {
    throw invalidOption(name, 'a whole number above 0', given);
  }
}

export function checkList(name: string, given: unknown): void {
  if (given !== undefined && !Array.isArray(given)) throw invalidOption(name, 'an array', given);
}
