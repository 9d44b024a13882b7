import { isObservable } from 'rxjs';
import { describe } from '../core/checks/describe.js';
import { suggest } from '../core/checks/nearest.js';
import { ConfigurationError } from '../core/errors.js';
import type { CacheManager } from '../core/pools/cache-manager.js';
import { interceptorsFor } from '../nest/decorators/binding.js';
import {
  type DecoratedMethod,
  decoratedMethodsOf,
  nameOfMethod,
} from '../nest/decorators/decorated-methods.js';
import { resultOfEmissions } from '../nest/interceptors/emissions.js';
import { EntryPlanner } from '../nest/interceptors/entry-planner.js';
import { type Seed, seedOf } from './seed.js';

/** What a call of a `@Cacheable` method would store if the method gave `value`. */
export function seedsOfCall(
  manager: CacheManager,
  instance: object,
  property: PropertyKey,
  args: unknown[],
  value: unknown,
): Seed[] {
  const decorators = cacheablesOf(manager, instance, property);
  const name = nameOfMethod(decorators[0], instance.constructor);
  if (!Array.isArray(args)) {
    throw new ConfigurationError(
      `seedCall takes the arguments of ${name} as an array, not ${describe(args)}.`,
    );
  }
  const result = decorators[0].options.observable ? resultOfEmissions(emitted(value)) : value;
  const planner = new EntryPlanner(manager, false);
  const plans = decorators
    .filter(({ options: { when } }) => !when || when.apply(instance, args))
    .map(({ options }) =>
      planner.plan({ instance, method: { name, options }, args }, async () => result),
    );
  if (plans.length === 0) throw neverCached(name, 'when', 'these arguments');
  const storing = plans.filter(({ policy }) => !policy.unless?.(result));
  if (storing.length === 0) throw neverCached(name, 'unless', 'this value');
  return storing.flatMap(({ pool, slot, policy }) => seedOf(pool, slot, result, policy) ?? []);
}

function cacheablesOf(
  manager: CacheManager,
  instance: object,
  property: PropertyKey,
): DecoratedMethod[] {
  if (typeof instance !== 'object' || instance === null) {
    throw new ConfigurationError(
      `seedCall takes an instance, such as moduleRef.get(Service), not ${describe(instance)}.`,
    );
  }
  const all = decoratedMethodsOf(instance).filter(({ kind }) => kind === 'cacheable');
  const named = all.filter((each) => each.property === property);
  const type = instance.constructor?.name;
  if (named.length === 0) {
    const names = all.map((each) => String(each.property));
    throw new ConfigurationError(
      `${type} has no @Cacheable method ${describe(property)}. ${suggest(String(property), names)}`,
    );
  }
  const bound = interceptorsFor(instance)?.manager;
  if (bound && bound !== manager && !bound.closed) {
    throw new ConfigurationError(
      `This ${type} caches in another app. Take it and the tester from the same module.`,
    );
  }
  // An override hides the decorators of the method that it replaces.
  return named.filter(({ prototype }) => prototype === named[0].prototype);
}

function emitted(value: unknown): unknown[] {
  if (!isObservable(value)) return [value];
  const values: unknown[] = [];
  let isComplete = false;
  value
    .subscribe({
      next: (each) => values.push(each),
      error: () => undefined,
      complete: () => (isComplete = true),
    })
    .unsubscribe();
  if (isComplete) return values;
  throw new ConfigurationError(
    'seedCall takes one emission, or an Observable that completes at once, such as of(1, 2).',
  );
}

function neverCached(name: string, option: string, what: string): ConfigurationError {
  return new ConfigurationError(
    `Cannot seed ${name}: its option "${option}" keeps ${what} out of the cache. Seed another ` +
      'call, or mock the method.',
  );
}
