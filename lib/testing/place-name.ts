import type { EntryName } from '../core/events.js';
import type { Operation } from '../core/operations.js';

/** A pool, or a namespace in one, as its user names it. */
export type PlaceName = Pick<EntryName, 'pool' | 'namespaces'>;

export function isSamePlace(a: PlaceName, b: PlaceName): boolean {
  return a.namespaces.length === b.namespaces.length && isWithin(a, b);
}

/** Whether the operation is a clear of the place, or of anything that contains it. */
export function clears({ name, pool, namespaces }: Operation, place: PlaceName): boolean {
  if (name !== 'clear') return false;
  if (pool === undefined || isWithin(place, { pool, namespaces })) return true;
  return namespaces.length === 0 && place.pool.startsWith(`${pool}.`);
}

function isWithin(inner: PlaceName, outer: PlaceName): boolean {
  return (
    inner.pool === outer.pool &&
    outer.namespaces.every((name, depth) => inner.namespaces[depth] === name)
  );
}
