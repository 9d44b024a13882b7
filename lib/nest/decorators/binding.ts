import { Inject, Optional } from '@nestjs/common';
import { BIND, type CacheManager } from '../../core/pools/cache-manager.js';
import { InterceptorSet, interceptorsOf } from '../interceptors/interceptor-set.js';
import { INTERCEPTORS } from '../tokens.js';

/** Also serves an instance that is frozen. */
const bindings = new WeakMap<object, InterceptorSet>();

/**
 * Leads to the interceptors where `this` is a Proxy of the instance, or inherits from it. It is
 * not enumerable, so no test or logger sees it, and a function, so no deep Proxy wraps the set.
 */
const BOUND = Symbol('nestjs-hoard.bound');

export function interceptorsFor(instance: object): InterceptorSet | undefined {
  const direct = bindings.get(instance);
  if (direct || !(BOUND in Object(instance))) return direct;
  const found: unknown = Reflect.get(instance, BOUND)?.();
  return found instanceof InterceptorSet ? found : undefined;
}

function attach(instance: object, interceptors: InterceptorSet): void {
  bindings.set(instance, interceptors);
  const value = (): unknown => bindings.get(instance);
  Reflect.defineProperty(instance, BOUND, { value, configurable: true });
}

/** Lets each instance of a class receive the interceptors of the container that makes it. */
export function makeBindable(prototype: object): void {
  if (BIND in prototype) return;
  Object.defineProperties(prototype, {
    [INTERCEPTORS]: {
      set(this: object, injected: unknown) {
        // `useMocker` fills an optional dependency with a mock.
        if (!(injected instanceof InterceptorSet)) return;
        injected.admit?.(this);
        attach(this, injected);
      },
    },
    [BIND]: {
      value(this: object, manager: CacheManager) {
        attach(this, interceptorsOf(manager));
      },
    },
  });
  Inject(INTERCEPTORS)(prototype, INTERCEPTORS);
  Optional()(prototype, INTERCEPTORS);
}
