/**
 * What is stored for a completed `Observable`. A single emission is stored as it is, so that
 * `pool.get`, `@CachePut` and mock pools can share the entry.
 */

const EMISSIONS = 'hoard:emissions';

export function resultOfEmissions(values: readonly unknown[]): unknown {
  const standsAlone = values.length === 1 && !isList(values[0]) && !isThenable(values[0]);
  return standsAlone ? values[0] : { [EMISSIONS]: values };
}

export function emissionsIn(result: unknown): readonly unknown[] {
  return isList(result) ? result[EMISSIONS] : [result];
}

function isList(value: unknown): value is { [EMISSIONS]: readonly unknown[] } {
  return typeof value === 'object' && value !== null && Object.hasOwn(value, EMISSIONS);
}

function isThenable(value: unknown): boolean {
  return typeof (value as PromiseLike<unknown> | undefined)?.then === 'function';
}
