import { describe, expect, it } from '@jest/globals';
import { KeySpace } from '../../../lib/core/engine/key-space.js';

/** The separators, what they are escaped to, and both halves of a surrogate pair. */
const PIECES = [
  'a',
  ':',
  '=',
  '/',
  '#',
  '%',
  '%003a',
  '%0025',
  ':#e:',
  '\ud83d',
  '\ude00',
  '\ufffd',
];
const TEXTS = [...new Set([...PIECES, ...PIECES.flatMap((a) => PIECES.map((b) => a + b))])];

function placesOf(keys: KeySpace) {
  const pool = keys.pool(keys.root, 'a');
  const namespaces = TEXTS.map((name) => keys.namespace(pool, name));
  const nested = PIECES.flatMap((outer) =>
    PIECES.map((inner) => keys.namespace(keys.namespace(pool, outer), inner)),
  );
  return [pool, keys.pool(pool, 'a'), keys.pool(keys.root, 'aa'), ...namespaces, ...nested];
}

describe('the key space', () => {
  const keys = new KeySpace('hoard');
  const places = placesOf(keys);

  it('gives no two records one name, also as UTF-8', () => {
    const names = [keys.epoch, ...keys.root.scopes, ...TEXTS.map((tag) => keys.tag(tag))];
    for (const place of places) {
      names.push(place.scopes.at(-1)!);
      for (const text of TEXTS) names.push(keys.slot(place, text).key, keys.lock(place, text));
    }
    expect(new Set(names.map((name) => Buffer.from(name).toString())).size).toBe(names.length);
  });

  it("keeps one prefix's keys from starting with another's", () => {
    const starts = TEXTS.map((prefix) => Buffer.from(new KeySpace(prefix).prefix).toString());
    const overlaps = starts.filter((start, index) =>
      starts.some((other, otherIndex) => otherIndex !== index && start.startsWith(other)),
    );
    expect(overlaps).toEqual([]);
  });

  it("finds an entry's scopes and the user's key again from its stored key", () => {
    for (const place of places) {
      const slots = PIECES.map((key) => keys.slot(place, `${key}:=${key}`));
      const expected = slots.map(({ key, scopes }) => ({ key, scopes }));
      expect(slots.map(({ key }) => keys.parseSlot(key))).toEqual(expected);
    }
    const stored = TEXTS.map((key) => keys.slot(places[0], key).key);
    expect(stored.map((key) => keys.namesIn({ key, scopes: [] }).key)).toEqual(TEXTS);
  });

  it('lists under a place exactly the entries that its scope covers', () => {
    const slots = places.flatMap((place) => ['/a:', ':'].map((key) => keys.slot(place, key)));
    for (const place of places) {
      const listed = slots.filter(({ key }) => key.startsWith(keys.subtreePrefix(place)));
      expect(listed).toEqual(slots.filter(({ scopes }) => scopes.includes(place.scopes.at(-1)!)));
    }
  });
});
