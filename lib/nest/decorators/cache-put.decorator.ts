import type { Key } from '../../core/checks/keys.js';
import { checkPutOptions } from './check-options.js';
import { decorateMethod } from './decorate-method.js';
import type { AsyncMethod, CacheDecorator, ObservableMethod } from './decorator-types.js';
import type { PerCall, PromiseMethod, StoringOptions } from './decorator-types.js';

export interface CachePutOptions<T, M extends AsyncMethod> extends StoringOptions<T, M> {
  key: PerCall<T, M, Key>;
}

/** Always runs the method, then stores its result; or deletes the key, if it was overtaken. */
export function CachePut<T, M extends PromiseMethod>(
  options: CachePutOptions<T, M> & { observable?: false },
): CacheDecorator<T, M>;
export function CachePut<T, M extends ObservableMethod>(
  options: CachePutOptions<T, M> & { observable: true },
): CacheDecorator<T, M>;
export function CachePut(options: object = {}): CacheDecorator<object, AsyncMethod> {
  return decorateMethod('@CachePut', 'put', options, checkPutOptions);
}
