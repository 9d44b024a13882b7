import type { Key, Tags } from '../../core/checks/keys.js';
import { checkEvictOptions } from './check-options.js';
import { decorateMethod } from './decorate-method.js';
import type { AsyncMethod, CacheDecorator, CommonOptions } from './decorator-types.js';
import type { ObservableMethod, PerCall, PromiseMethod } from './decorator-types.js';

/** At least one of `key`, `tags`, `resultTags` and `all` is needed. */
export interface CacheEvictOptions<T, M extends AsyncMethod> extends CommonOptions<T, M> {
  /** One or several keys of the pool to delete. */
  key?: PerCall<T, M, Key | readonly Key[]>;
  /** Tags to invalidate, in every pool. */
  tags?: PerCall<T, M, Tags>;
  /** Clears the pool, or the namespace if there is one. */
  all?: boolean;
  /** Evicts before the call as well. */
  before?: boolean;
}

/** Evicts when the method has succeeded. The call resolves after the eviction. */
export function CacheEvict<T, M extends PromiseMethod>(
  options: CacheEvictOptions<T, M> & { observable?: false },
): CacheDecorator<T, M>;
export function CacheEvict<T, M extends ObservableMethod>(
  options: CacheEvictOptions<T, M> & { observable: true },
): CacheDecorator<T, M>;
export function CacheEvict(options: object = {}): CacheDecorator<object, AsyncMethod> {
  return decorateMethod('@CacheEvict', 'evict', options, checkEvictOptions);
}
