import type { Observable } from 'rxjs';
import type { Ttl } from '../../core/checks/durations.js';
import type { Key, Tags } from '../../core/checks/keys.js';
import type { PoolClass } from '../../core/pools/abstract-pool.js';
import type { EntryDefaults } from '../../core/pools/entry-options.js';

export type PromiseMethod = (...args: never[]) => PromiseLike<unknown>;
export type ObservableMethod = (...args: never[]) => Observable<unknown>;
export type AsyncMethod = PromiseMethod | ObservableMethod;

/** What a method resolves to, or each value that it emits. */
export type ResultOf<M extends AsyncMethod> =
  ReturnType<M> extends Observable<infer Value> ? Value : Awaited<ReturnType<M>>;

/** A value, or a function of the method's arguments that gives it. */
export type PerCall<T, M extends AsyncMethod, Value> =
  Value | ((this: T, ...args: Parameters<M>) => Value);

export type CacheDecorator<T, M> = (
  target: T,
  property: string | symbol,
  descriptor: TypedPropertyDescriptor<M>,
) => void;

/** `T` is the instance and `M` the method; both are inferred where the decorator stands. */
export interface CommonOptions<T, M extends AsyncMethod> {
  /** A pool's class or full name. By default the pool named `default`. */
  pool?: PoolClass | string;
  /** A namespace of the pool, such as the tenant. */
  namespace?: PerCall<T, M, Key>;
  /** The decorator is passed over for a call where this gives `false`. */
  when?: (this: T, ...args: Parameters<M>) => boolean;
  /** Must be `true` for a method that returns an `Observable`. */
  observable?: boolean;
  /** Tags that depend on the result. */
  resultTags?: (this: T, result: ResultOf<M>, ...args: Parameters<M>) => Tags | undefined;
}

export interface StoringOptions<T, M extends AsyncMethod>
  extends CommonOptions<T, M>, Omit<EntryDefaults, 'ttl' | 'tags'> {
  /** How long the entry lives. A bare number is seconds. By default, as the pool says. */
  ttl?: PerCall<T, M, Ttl | undefined>;
  /** Invalidating any of these drops the entry. */
  tags?: PerCall<T, M, Tags>;
  /** Returns this result without storing it. */
  unless?: (this: T, result: ResultOf<M>, ...args: Parameters<M>) => boolean;
}
