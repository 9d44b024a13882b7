import type { Key } from '../../core/checks/keys.js';
import { checkStoringOptions } from './check-options.js';
import { decorateMethod } from './decorate-method.js';
import type { AsyncMethod, CacheDecorator, ObservableMethod } from './decorator-types.js';
import type { PerCall, PromiseMethod, StoringOptions } from './decorator-types.js';

export interface CacheableOptions<T, M extends AsyncMethod> extends StoringOptions<T, M> {
  /** By default it is made from the class, the method and the arguments. */
  key?: PerCall<T, M, Key>;
}

/** Returns the cached result if there is one; else runs the method and stores its result. */
export function Cacheable<T, M extends PromiseMethod>(
  options?: CacheableOptions<T, M> & { observable?: false },
): CacheDecorator<T, M>;
export function Cacheable<T, M extends ObservableMethod>(
  options: CacheableOptions<T, M> & { observable: true },
): CacheDecorator<T, M>;
export function Cacheable(options: object = {}): CacheDecorator<object, AsyncMethod> {
  return decorateMethod('@Cacheable', 'cacheable', options, checkStoringOptions);
}
