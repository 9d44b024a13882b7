import { Global, Inject, Injectable, Logger, Module } from '@nestjs/common';
import type {
  NestModule,
  OnApplicationBootstrap,
  OnApplicationShutdown,
  OnModuleDestroy,
  OnModuleInit,
} from '@nestjs/common';
import { HttpAdapterHost, ModulesContainer } from '@nestjs/core';
import { checkList, checkOptionNames } from '../../core/checks/options.js';
import { isContextual } from '../../core/engine/contextual.js';
import { ConfigurationError } from '../../core/errors.js';
import type { CacheManager } from '../../core/pools/cache-manager.js';
import { HOARD_OPTION_NAMES, type HoardOptions } from '../../core/pools/hoard-options.js';
import type { PoolSpec } from '../../core/pools/pool-definition.js';
import { DEFAULT_STORE } from '../../core/pools/stores.js';
import { createHoard } from '../../create-hoard.js';
import { type Adapter, trackRequests } from '../../http/request-stores/track-requests.js';
import { AppWarmers } from '../warming/app-warmers.js';
import { checkOptionCycles } from './check-option-cycles.js';
import { type Declaration, declarationsIn } from './declarations.js';
import { superviseProviders } from './supervise-providers.js';

/**
 * The managers of one Nest app, from start-up to shutdown. Root, feature and testing modules meet
 * here, so that the order of their imports does not matter.
 */
@Injectable()
export class Managers
  implements OnModuleInit, OnApplicationBootstrap, OnModuleDestroy, OnApplicationShutdown
{
  /** True if a store lives in the current request or session. */
  needRequests = false;
  private readonly all: CacheManager[] = [];
  private readonly warmers = new AppWarmers();
  private readonly rootCount: number;
  private readonly override: Extract<Declaration, { kind: 'override' }> | undefined;
  private announce!: (manager: CacheManager) => void;
  private readonly first = new Promise<CacheManager>((resolve) => (this.announce = resolve));

  constructor(@Inject(ModulesContainer) private readonly modules: ModulesContainer) {
    const roots = declarationsIn(modules, 'root');
    this.rootCount = roots.length;
    if (roots.length > 1 && roots.some(({ isGlobal }) => isGlobal)) {
      throw new ConfigurationError(
        'HoardModule.forRoot is imported more than once, so an eviction could miss the manager ' +
          'that holds the entry. Keep one, and add pools elsewhere with HoardModule.forFeature.',
      );
    }
    const overrides = declarationsIn(modules, 'override');
    this.override = overrides[0];
    if (overrides.length > 1) {
      throw new ConfigurationError('HoardTestingModule is imported more than once. Keep one.');
    }
    checkOptionCycles(modules);
  }

  create(given: HoardOptions, ownPools: readonly PoolSpec[]): CacheManager {
    checkOptionNames(given, HOARD_OPTION_NAMES, 'HoardModule');
    checkList('pools', given.pools);
    const featurePools = declarationsIn(this.modules, 'feature').flatMap(({ pools }) => pools);
    const options = {
      ...given,
      logger: given.logger ?? new Logger('Hoard'),
      pools: [...(given.pools ?? []), ...ownPools, ...featurePools],
    };
    const manager =
      this.override?.createManager(options, this.rootCount > 0) ?? createHoard(options);
    this.needRequests ||= [DEFAULT_STORE, ...Object.keys(given.stores ?? {})].some((name) =>
      isContextual(manager.stores.get(name).store.recipe),
    );
    this.all.push(manager);
    this.announce(manager);
    return manager;
  }

  /** The app's one manager, once its root module has made it. */
  only(): CacheManager | Promise<CacheManager> {
    if (this.rootCount === 1) return this.first;
    if (this.rootCount === 0 && this.override) {
      return this.all[0] ?? this.create({}, []);
    }
    throw new ConfigurationError(
      this.rootCount === 0
        ? 'HoardModule.forFeature needs HoardModule.forRoot in the app, or HoardTestingModule in a test.'
        : 'HoardModule.forFeature and HoardTestingModule need an app with one HoardModule.forRoot, ' +
            `not ${this.rootCount}. Merge them, or list the pools in the one that they belong to.`,
    );
  }

  async onModuleInit(): Promise<void> {
    superviseProviders(this.modules, this.all);
    this.warmers.register(this.modules, this.all);
    if (this.override?.connects === false) return;
    try {
      await Promise.all(this.all.map((manager) => manager.connect()));
    } catch (error) {
      await this.onApplicationShutdown();
      throw error;
    }
  }

  async onApplicationBootstrap(): Promise<void> {
    if (this.override?.runsWarmers !== false) await this.warmers.start();
  }

  onModuleDestroy(): void {
    this.warmers.stop();
  }

  /** The last of Nest's hooks, so that requests and other providers' hooks still have the cache. */
  async onApplicationShutdown(): Promise<void> {
    await Promise.all(this.all.map((manager) => manager.close()));
  }
}

/** Global modules start first and stop last. */
@Global()
@Module({ providers: [Managers], exports: [Managers] })
export class ManagersModule implements NestModule {
  constructor(
    @Inject(Managers) private readonly managers: Managers,
    @Inject(HttpAdapterHost) private readonly host: HttpAdapterHost,
  ) {}

  /** Nest calls it in HTTP apps only, after the options are known and before it adds routes. */
  configure(): void {
    if (this.managers.needRequests) trackRequests(this.host.httpAdapter as Adapter);
  }
}
