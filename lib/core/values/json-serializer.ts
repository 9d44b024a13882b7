import { quote } from '../checks/describe.js';
import { SerializationError } from '../errors.js';
import type { Serializer } from './serializer.js';
import { formatPath, type PathStep } from './value-path.js';

/**
 * Stores what `JSON.stringify` gives, so a `Date` becomes a string. It refuses an instance that
 * has no `toJSON`: as a plain object it would lose `@Exclude()`, and a `Map` all its content.
 */
export const jsonSerializer = {
  serialize: (value: unknown): string => JSON.stringify(value, refusingInstances()) ?? '',
  deserialize: (text: string): unknown => (text === '' ? undefined : JSON.parse(text)),
} satisfies Serializer;

function refusingInstances(): (this: object, key: string, value: unknown) => unknown {
  const places = new Map<object, { holder: object; step: PathStep }>();
  return function (key, value) {
    if (typeof value !== 'object' || value === null) return value;
    if (!places.has(value)) {
      places.set(value, { holder: this, step: Array.isArray(this) ? Number(key) : key });
    }
    const prototype: unknown = Object.getPrototypeOf(value);
    if (Array.isArray(value) || !prototype || !Object.getPrototypeOf(prototype)) return value;
    const path: PathStep[] = [];
    for (let place = places.get(value); place; place = places.get(place.holder)) {
      path.unshift(place.step);
    }
    throw new SerializationError(
      `Cannot cache ${formatPath('value', path.slice(1))}: it is an instance of ` +
        `${quote(value.constructor?.name ?? '')}, which JSON cannot restore; give it a toJSON ` +
        'method, or use the built-in serializer.',
    );
  };
}
