import { checkOneOrMany } from '../../core/checks/keys.js';
import type { PoolClass } from '../../core/pools/abstract-pool.js';
import type { PoolHandle } from '../../core/pools/pool-handle.js';
import { emissionsIn } from './emissions.js';

type OptionFunction = (this: object, ...args: unknown[]) => unknown;

/** A decorator's options, without the types of its method. */
export interface MethodOptions {
  readonly pool?: PoolClass | string;
  readonly key?: unknown;
  readonly namespace?: unknown;
  readonly ttl?: unknown;
  readonly tags?: unknown;
  readonly when?: OptionFunction;
  readonly resultTags?: OptionFunction;
  readonly unless?: OptionFunction;
  readonly observable?: boolean;
  readonly all?: boolean;
  readonly before?: boolean;
}

/** One decorator on one method of one class. The same object comes with every call. */
export interface CachedMethod {
  /** Such as `ProductsService.findOne`. */
  readonly name: string;
  readonly options: MethodOptions;
}

export interface MethodCall {
  readonly instance: object;
  readonly method: CachedMethod;
  readonly args: readonly unknown[];
}

/** Stands between a decorator and its method, which `next` runs. */
export interface MethodInterceptor {
  intercept(call: MethodCall, next: () => Promise<unknown>): Promise<unknown>;
}

/** The value of an option that may be a function of the arguments. */
export function optionFor(call: MethodCall, option: unknown): unknown {
  return typeof option === 'function' ? Reflect.apply(option, call.instance, call.args) : option;
}

/** What an option function says about the result, or about each emission of an `Observable`. */
export function verdictsOn(result: unknown, call: MethodCall, option: OptionFunction): unknown[] {
  const values = call.method.options.observable ? emissionsIn(result) : [result];
  return values.map((value) => option.call(call.instance, value, ...call.args));
}

export function tagsOfResult(result: unknown, call: MethodCall): string[] {
  const { resultTags } = call.method.options;
  const verdicts = resultTags ? verdictsOn(result, call, resultTags) : [];
  return verdicts.flatMap((tags) => (tags === undefined ? [] : checkOneOrMany(tags, 'tag')));
}

/** The call's namespace in the pool, or the pool itself if the decorator names none. */
export function namespaceFor(call: MethodCall, pool: PoolHandle): PoolHandle {
  const { namespace } = call.method.options;
  return namespace === undefined ? pool : pool.namespace(optionFor(call, namespace));
}
