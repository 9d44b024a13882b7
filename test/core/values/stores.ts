import { type DriverRecipe, type HoardOptions, memoryDriver } from '../../../lib/entries/core.js';
import { open } from '../pools/managers.js';
import { byteStore } from './byte-store.js';

/** Both forms in which a value is kept, each with a way to open a manager on a new store. */
export const STORES = Object.entries<() => DriverRecipe>({
  memory: memoryDriver,
  bytes: byteStore,
}).map(([name, store]) => {
  const start = (options: HoardOptions = {}) => {
    const started = open({ store: store(), ...options });
    const roundTrip = async <T>(value: T): Promise<T> => {
      await started.pool.set('key', value);
      return started.pool.get('key', () => Promise.reject(new Error('A miss')));
    };
    return { ...started, roundTrip };
  };
  return { name, start };
});

/** `levels` objects, each inside the last. */
export function nested(levels: number): object {
  let value = {};
  for (let level = 1; level < levels; level++) value = { in: value };
  return value;
}

/** A few objects that would be 2 to the power of `levels` as a tree. */
export function doubling(levels: number): unknown[] {
  let value: unknown[] = [];
  for (let level = 0; level < levels; level++) value = [value, value];
  return value;
}

export function sparse(length: number, items: object = {}): unknown[] {
  return Object.assign([], items, { length });
}
