import type { ModulesContainer } from '@nestjs/core';
import type { CacheManager } from '../../core/pools/cache-manager.js';
import { interceptorsFor } from '../decorators/binding.js';
import { interceptorsOf } from '../interceptors/interceptor-set.js';
import { setApart } from '../interceptors/owners.js';
import { INTERCEPTORS } from '../tokens.js';
import { type CachingProvider, findCachingProviders } from './caching-providers.js';
import { checkDefaultKeys } from './check-default-keys.js';
import { checkDecoratorPools } from './check-pools.js';
import { providerFor } from './dependencies.js';

/** Checks and binds the app's caching providers, and checks those of modules that load later. */
export function superviseProviders(
  modules: ModulesContainer,
  managers: readonly CacheManager[],
): void {
  const providers = findCachingProviders(modules);
  checkDecoratorPools(providers, managers);
  keepApart(providers, managers);
  for (const provider of providers) bindOrWarn(provider, managers);
  const admit = checkLateArrivals(modules, managers);
  for (const manager of managers) interceptorsOf(manager).admit = admit;
}

function keepApart(providers: readonly CachingProvider[], managers: readonly CacheManager[]): void {
  checkDefaultKeys(providers);
  const classesByName = new Map<string, object[]>();
  for (const { type, module } of providers) {
    const earlier = classesByName.get(type.name) ?? [];
    if (earlier.includes(type)) continue;
    classesByName.set(type.name, [...earlier, type]);
    if (earlier.length === 0) continue;
    const remark = `class ${earlier.length + 1} of that name, in ${module.name}`;
    for (const manager of managers) setApart(manager, type, remark);
  }
}

function bindOrWarn(provider: CachingProvider, managers: readonly CacheManager[]): void {
  const { type, module, sample } = provider;
  if (provider.isTransient || provider.isPerRequest()) {
    if (providerFor(module, INTERCEPTORS)) return;
  } else {
    // A `useValue` instance may still be bound to an app that has closed.
    if (interceptorsFor(sample)?.manager.closed === false) return;
    if (managers.length === 1) return void managers[0].bind(sample);
  }
  const name = `${type.name} in ${module.name}`;
  managers[0]?.stores.settings.reporter.warnOnce(
    name,
    `${name} has no cache manager, so its decorators cache and evict nothing. Import ` +
      'HoardModule there and let Nest construct it, or call manager.bind(instance).',
  );
}

/** Nest calls no hook in a lazily loaded module, so its classes are checked as they are made. */
function checkLateArrivals(
  modules: ModulesContainer,
  managers: readonly CacheManager[],
): (instance: object) => void {
  const countAtStart = modules.size;
  const newestChecked = new WeakMap<object, unknown>();
  return ({ constructor }) => {
    if (modules.size === countAtStart) return;
    const newest = [...modules.values()].at(-1);
    if (newestChecked.get(constructor) === newest) return;
    const isNamesake = ({ type }: CachingProvider): boolean => type.name === constructor.name;
    keepApart(findCachingProviders(modules).filter(isNamesake), managers);
    newestChecked.set(constructor, newest);
  };
}
