import { type DynamicModule, Module } from '@nestjs/common';
import { checkList, checkOptionNames, checkType } from '../core/checks/options.js';
import type { CacheManager } from '../core/pools/cache-manager.js';
import { HOARD_OPTION_NAMES, type HoardOptions } from '../core/pools/hoard-options.js';
import { DEFAULT_POOL, definitionsOf, type PoolSpec } from '../core/pools/pool-definition.js';
import { assemble, fromManager, poolProviders } from '../nest/providers.js';
import { rootProviders, sharedManager } from '../nest/providers.js';
import { HoardTester } from './hoard-tester.js';
import { createMockManager, storesNamedBy } from './mock-manager.js';
import { MockPool } from './mock-pool.js';
import { WarmerRestarts } from './warmer-restarts.js';

/** Options other than `pools` replace those of the real module. */
export interface HoardTestingOptions extends Omit<HoardOptions, 'pools' | 'store' | 'stores'> {
  /** What `mockPool` returns; or a pool as `HoardModule` takes it, which starts empty. */
  pools?: readonly (MockPool | PoolSpec)[];
  /** Lets `@CacheWarm` methods run on boot and by their schedules. */
  runWarmers?: boolean;
}

const OPTION_NAMES = HOARD_OPTION_NAMES.filter((name) => name !== 'store' && name !== 'stores');

/** Replaces every store of the app with memory. It also works without `HoardModule`. */
@Module({})
export class HoardTestingModule {
  static forRoot(options: HoardTestingOptions = {}): DynamicModule {
    checkOptionNames(options, [...OPTION_NAMES, 'runWarmers'], 'HoardTestingModule.forRoot');
    checkList('pools', options.pools);
    checkType('runWarmers', options.runWarmers, 'boolean');
    const pools = (options.pools ?? []).map((each) => {
      if (!(each instanceof MockPool)) return each;
      return typeof each.pool === 'string' ? { name: each.pool } : each.pool;
    });
    return assemble({
      module: HoardTestingModule,
      global: true,
      declaration: {
        kind: 'override',
        pools,
        connects: true,
        runsWarmers: options.runWarmers ?? false,
        createManager: (real, hasRoot) => createSeededManager(real, options, hasRoot),
      },
      hidden: [sharedManager, WarmerRestarts],
      exported: [
        ...rootProviders(),
        ...poolProviders(pools),
        fromManager(HoardTester, (manager) => HoardTester.of(manager)),
      ],
    });
  }
}

function createSeededManager(
  real: HoardOptions,
  { pools: listed = [], runWarmers: _runWarmers, ...overrides }: HoardTestingOptions,
  hasRoot: boolean,
): CacheManager {
  const pools = [...(real.pools ?? [])];
  const mocks = listed.filter((each) => each instanceof MockPool);
  for (const each of listed) {
    const pool = each instanceof MockPool ? each.pool : each;
    if (typeof pool !== 'string') pools.push(pool);
  }
  // Beside the real module, a name that it does not know is a typing mistake.
  for (const { pool } of hasRoot ? [] : mocks) {
    if (typeof pool === 'string' && !declares(pools, pool)) pools.push({ name: pool });
  }
  const stores = hasRoot ? real.stores : storesNamedBy(pools);
  return createMockManager({ ...real, ...overrides, pools, stores }, mocks);
}

function declares(pools: readonly PoolSpec[], name: string): boolean {
  return name === DEFAULT_POOL || pools.flatMap(definitionsOf).some((each) => each.name === name);
}
