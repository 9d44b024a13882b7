import { keepPrivate, type Loader } from '../engine/load.js';

/**
 * The loader of a cached function call. Its caller may change an argument while the store is being
 * read, and the result then belongs to another key than the one that was looked up.
 */
export function callLoader(
  args: readonly unknown[],
  hasSameKey: () => boolean,
  run: () => unknown,
): Loader {
  return (context) => {
    if (args.some((arg) => typeof arg === 'object') && !hasSameKey()) keepPrivate(context);
    return run();
  };
}
