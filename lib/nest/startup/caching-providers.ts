import type { ModulesContainer } from '@nestjs/core';
import { type DecoratedMethod, decoratedMethodsOf } from '../decorators/decorated-methods.js';

/** A provider, controller or enhancer whose class has cache decorators. */
export interface CachingProvider {
  readonly type: object;
  readonly moduleName: string;
  readonly methods: readonly DecoratedMethod[];
  /** Unset if it has one for each request or each consumer. */
  readonly instance: object | undefined;
  readonly perRequest: boolean;
  /** Nest makes a guard, pipe or interceptor once for each module that uses it, all alike. */
  readonly isEnhancer: boolean;
}

export function findCachingProviders(modules: ModulesContainer): CachingProvider[] {
  const found = new Map<object, CachingProvider>();
  for (const { name, providers, controllers, injectables, middlewares } of modules.values()) {
    for (const group of [providers, controllers, injectables, middlewares]) {
      for (const wrapper of group.values()) {
        // For a scoped class, Nest keeps an empty object with the class's prototype here.
        const sample: unknown = wrapper.instance;
        if (typeof sample !== 'object' || sample === null || found.has(sample)) continue;
        const methods = decoratedMethodsOf(sample);
        if (methods.length === 0 || wrapper.isAlias) continue;
        const perRequest = !wrapper.isDependencyTreeStatic();
        found.set(sample, {
          type: sample.constructor,
          moduleName: name,
          methods,
          instance: perRequest || wrapper.isTransient ? undefined : sample,
          perRequest,
          isEnhancer: group === injectables || group === middlewares,
        });
      }
    }
  }
  return [...found.values()];
}
