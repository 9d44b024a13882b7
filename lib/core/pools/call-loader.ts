import { keepPrivate, type Loader, policyOf } from '../engine/load.js';
import { mayOutlastCaller } from '../engine/policy.js';

/**
 * The loader of a cached function call. Its caller may change an argument while the store is being
 * read, or once it has an old value. The result then belongs to another key than the one looked up.
 */
export function callLoader(
  args: readonly unknown[],
  hasSameKey: () => boolean,
  run: () => unknown,
): Loader {
  return (context) => {
    if (!args.some((arg) => typeof arg === 'object')) return run();
    if (!hasSameKey()) keepPrivate(context);
    if (!mayOutlastCaller(policyOf(context))) return run();
    return Promise.resolve(run()).then((result) => {
      if (!hasSameKey()) keepPrivate(context);
      return result;
    });
  };
}
