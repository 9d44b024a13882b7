import { types } from 'node:util';
import { InvalidKeyError } from '../errors.js';
import { describe, quote } from './describe.js';

/** Any non-empty string, or a finite number: `42` and `'42'` are one key. */
export type Key = string | number;
export type Tag = string | number;
export type Tags = Tag | readonly Tag[];

export const MAX_KEY_BYTES = 4096;
export const MAX_TAGS = 1024;
/** Among this few, a search is quicker than making a `Set`. */
const FEW_TAGS = 8;
export const NO_TAGS: readonly string[] = [];

export function checkKey(key: unknown, role = 'key'): string {
  if (typeof key === 'string' && key !== '') {
    // No UTF-16 unit takes more than three bytes, so most keys need no measuring.
    if (key.length * 3 <= MAX_KEY_BYTES) return key;
    if (key.length <= MAX_KEY_BYTES && Buffer.byteLength(key) <= MAX_KEY_BYTES) return key;
    throw new InvalidKeyError(
      `The ${role} ${quote(key)} is over the limit of 4,096 bytes. Shorten it, or use its hash.`,
    );
  }
  if (typeof key === 'number' && Number.isFinite(key)) return String(key);
  throw new InvalidKeyError(
    `A ${role} must be a non-empty string or a finite number, not ${describe(key)}.`,
  );
}

/** A list of keys as an array. A lone string is refused, since it would iterate as letters. */
export function checkKeyList<K>(keys: Iterable<K>): K[] {
  if (!isList(keys)) {
    throw new InvalidKeyError(`Expected a list of keys, such as an array, not ${describe(keys)}.`);
  }
  return [...keys];
}

/** One key or tag, or a list of them, as checked strings without repeats. */
export function checkOneOrMany(given: unknown, role: 'key' | 'tag'): string[] {
  if (!isList(given)) return [checkKey(given, role)];
  return [...new Set(Array.from(given, (each) => checkKey(each, role)))];
}

/** The tags of one entry: those that it has so far, and `more`. */
export function mergeTags(tags: readonly string[], more: unknown): readonly string[] {
  if (more === undefined) return tags;
  const added = isList(more) ? more : [more];
  if (Array.isArray(added) && tags.length + added.length <= FEW_TAGS) {
    const few = tags.slice();
    for (const tag of added) {
      const text = checkKey(tag, 'tag');
      if (!few.includes(text)) few.push(text);
    }
    return few;
  }
  const merged = new Set(tags);
  for (const tag of added) {
    if (merged.add(checkKey(tag, 'tag')).size > MAX_TAGS) {
      throw new InvalidKeyError(
        "An entry's tags are over the limit of 1,024. Use one broader tag for them.",
      );
    }
  }
  return [...merged];
}

/** A `Buffer` or a `String` object iterates too, but is meant as one key. */
function isList(given: unknown): given is Iterable<unknown> {
  if (typeof given !== 'object' || given === null) return false;
  if (Array.isArray(given)) return true;
  return Symbol.iterator in given && !types.isUint8Array(given) && !types.isStringObject(given);
}
