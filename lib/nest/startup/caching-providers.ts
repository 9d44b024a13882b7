import type { ModulesContainer } from '@nestjs/core';
import { type DecoratedMethod, decoratedMethodsOf } from '../decorators/decorated-methods.js';
import type { NestModule } from './dependencies.js';

/** A provider, controller or enhancer whose class has cache decorators. */
export interface CachingProvider<Method = DecoratedMethod> {
  readonly type: { readonly name: string };
  readonly module: NestModule;
  readonly methods: readonly Method[];
  /** The instance, unless it has one for each request or each consumer. */
  readonly sample: object;
  readonly isTransient: boolean;
  isPerRequest(): boolean;
  /** Nest makes a guard, pipe or interceptor once for each module that uses it, all alike. */
  readonly isEnhancer: boolean;
}

export function findCachingProviders(modules: ModulesContainer): CachingProvider[] {
  return findProviders(modules, decoratedMethodsOf);
}

/** Those for which `search` finds any method. */
export function findProviders<Method>(
  modules: ModulesContainer,
  search: (instance: object) => Method[],
): CachingProvider<Method>[] {
  const found = new Map<object, CachingProvider<Method>>();
  for (const module of modules.values()) {
    const { providers, controllers, injectables, middlewares } = module;
    for (const group of [providers, controllers, injectables, middlewares]) {
      for (const wrapper of group.values()) {
        // For a scoped class, Nest keeps an empty object with the class's prototype here.
        const sample = wrapper.instance as object;
        const methods = methodsOf(sample, search);
        if (methods.length === 0 || wrapper.isAlias || found.has(sample)) continue;
        found.set(sample, {
          type: (Object.getPrototypeOf(sample) as object).constructor,
          module,
          methods,
          sample,
          isTransient: wrapper.isTransient,
          // Nest remembers its first answer, which is wrong for a provider that is still loading.
          isPerRequest: () => !wrapper.isDependencyTreeStatic(),
          isEnhancer: group === injectables || group === middlewares,
        });
      }
    }
  }
  return [...found.values()];
}

function methodsOf<Method>(sample: unknown, search: (instance: object) => Method[]): Method[] {
  try {
    return typeof sample === 'object' && sample !== null ? search(sample) : [];
  } catch {
    // A Proxy that stands for an object of the current request may refuse every question.
    return [];
  }
}
