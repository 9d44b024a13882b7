import { checkKey, type Key, type Tags } from '../checks/keys.js';
import { checkOptionNames, checkType } from '../checks/options.js';
import { argumentKey } from '../values/argument-key.js';
import { callLoader } from './call-loader.js';
import { ENTRY_OPTION_NAMES, type EntryOptions, withOptions } from './entry-options.js';
import type { PoolHandle } from './pool-handle.js';

export interface MemoizeOptions<Args extends unknown[], V> extends Omit<EntryOptions<V>, 'tags'> {
  /** Picks what identifies a call, where its arguments cannot all be keyed. */
  key?: (...args: Args) => Key;
  tags?: Tags | ((...args: Args) => Tags);
}

export function memoize<This, Args extends unknown[], V>(
  whole: PoolHandle,
  givenName: string,
  fn: (this: This, ...args: Args) => V | PromiseLike<V>,
  options: MemoizeOptions<Args, V>,
): (this: This, ...args: Args) => Promise<V> {
  const name = checkKey(givenName, 'name');
  const pool = whole.forMethod(name);
  checkType('fn', fn ?? null, 'function');
  checkOptionNames(options, [...ENTRY_OPTION_NAMES, 'key'], 'memoize');
  const { key, tags } = options;
  checkType('key', key, 'function');
  const fixed = withOptions(pool.policy, {
    ...options,
    tags: typeof tags === 'function' ? undefined : tags,
  });
  const { classes } = pool.engine.store.settings;

  return async function (...args) {
    const keyOfCall = (): string =>
      argumentKey(name, key ? [checkKey(key(...args))] : args, classes);
    const callKey = keyOfCall();
    const policy = typeof tags === 'function' ? withOptions(fixed, { tags: tags(...args) }) : fixed;
    const loader = callLoader(
      args,
      () => keyOfCall() === callKey,
      () => fn.apply(this, args),
    );
    return pool.remember(pool.slot(callKey), loader, policy) as Promise<V>;
  };
}
