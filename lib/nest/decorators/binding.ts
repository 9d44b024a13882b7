import { Inject, Optional } from '@nestjs/common';
import { BIND, type CacheManager } from '../../core/pools/cache-manager.js';
import { InterceptorSet, interceptorsOf } from '../interceptors/interceptor-set.js';
import { INTERCEPTORS } from '../tokens.js';

/** Kept beside the instances, so that they gain no property that a test or a logger would see. */
const bindings = new WeakMap<object, InterceptorSet>();

export function interceptorsFor(instance: object): InterceptorSet | undefined {
  return bindings.get(instance);
}

/** Lets each instance of a class receive the interceptors of the container that makes it. */
export function makeBindable(prototype: object): void {
  if (BIND in prototype) return;
  Object.defineProperties(prototype, {
    [INTERCEPTORS]: {
      set(this: object, injected: unknown) {
        // `useMocker` fills an optional dependency with a mock.
        if (injected instanceof InterceptorSet) bindings.set(this, injected);
      },
    },
    [BIND]: {
      value(this: object, manager: CacheManager) {
        bindings.set(this, interceptorsOf(manager));
      },
    },
  });
  Inject(INTERCEPTORS)(prototype, INTERCEPTORS);
  Optional()(prototype, INTERCEPTORS);
}
