import { type DynamicModule, Module, type Provider } from '@nestjs/common';
import { checkList, checkOptionNames, checkType } from '../core/checks/options.js';
import { HOARD_OPTION_NAMES, type HoardOptions } from '../core/pools/hoard-options.js';
import type { PoolSpec } from '../core/pools/pool-definition.js';
import { interceptorsOf } from './interceptors/interceptor-set.js';
import {
  asyncOptionProviders,
  type HoardModuleAsyncOptions,
  type HoardModuleOptions,
} from './module-options.js';
import { assemble, fromManager, poolProviders, rootProviders, sharedManager } from './providers.js';
import { Managers } from './startup/managers.js';
import { INTERCEPTORS, MANAGER, OPTIONS } from './tokens.js';

/** Provides a `CacheManager` and its pools, and makes the cache decorators work. */
@Module({})
export class HoardModule {
  static forRoot(options: HoardModuleOptions = {}): DynamicModule {
    checkOptionNames(options, [...HOARD_OPTION_NAMES, 'isGlobal'], 'HoardModule.forRoot');
    const { isGlobal, pools, ...rest } = options;
    return rootModule({ isGlobal, pools }, [{ provide: OPTIONS, useValue: rest }]);
  }

  static forRootAsync(options: HoardModuleAsyncOptions): DynamicModule {
    return rootModule(options, asyncOptionProviders(options));
  }

  /** Adds pools to the app's manager, and offers them to the module that imports this. */
  static forFeature(pools: readonly PoolSpec[]): DynamicModule {
    checkList('pools', pools ?? null);
    return assemble({
      module: HoardModule,
      declaration: { kind: 'feature', pools },
      hidden: [sharedManager],
      exported: [...poolProviders(pools), fromManager(INTERCEPTORS, interceptorsOf)],
    });
  }
}

function rootModule(
  { isGlobal = true, pools = [], imports }: HoardModuleAsyncOptions,
  optionProviders: readonly Provider[],
): DynamicModule {
  checkType('isGlobal', isGlobal, 'boolean');
  checkList('pools', pools);
  const manager: Provider = {
    provide: MANAGER,
    useFactory: (managers: Managers, options: HoardOptions) => managers.create(options, pools),
    inject: [Managers, OPTIONS],
  };
  return assemble({
    module: HoardModule,
    global: isGlobal,
    imports,
    declaration: { kind: 'root', isGlobal, pools },
    hidden: [...optionProviders, manager],
    exported: [...rootProviders(), ...poolProviders(pools)],
  });
}
