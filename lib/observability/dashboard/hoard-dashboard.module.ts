import { type DynamicModule, Inject, Module, type NestModule } from '@nestjs/common';
import { HttpAdapterHost } from '@nestjs/core';
import { ConfigurationError } from '../../core/errors.js';
import type { CacheManager } from '../../core/pools/cache-manager.js';
import { fromManager } from '../../nest/providers.js';
import { Managers, ManagersModule } from '../../nest/startup/managers.js';
import { MANAGER } from '../../nest/tokens.js';
import { dashboardController, routePage } from './dashboard-controller.js';
import { type HoardDashboardOptions, readDashboardOptions } from './dashboard-options.js';
import { Timeline } from './timeline.js';

const ROUTE_PAGE = Symbol('routePage');

/** Serves a page with this instance's figures, store health and advice. */
@Module({})
export class HoardDashboardModule implements NestModule {
  static register(options: HoardDashboardOptions): DynamicModule {
    const settings = readDashboardOptions(options);
    const controller = dashboardController(settings);
    return {
      module: HoardDashboardModule,
      imports: [ManagersModule, ...settings.imports],
      controllers: [controller],
      providers: [
        { provide: MANAGER, useFactory: onlyManager, inject: [Managers] },
        fromManager(Timeline, (manager) => new Timeline(manager)),
        { provide: ROUTE_PAGE, useValue: (platform: string) => routePage(controller, platform) },
      ],
    };
  }

  /** @internal */
  constructor(
    @Inject(HttpAdapterHost) private readonly host: HttpAdapterHost,
    @Inject(ROUTE_PAGE) private readonly route: (platform: string) => void,
  ) {}

  /** Nest calls this once the platform is known, and before it reads the routes. */
  configure(): void {
    this.route(this.host.httpAdapter.getType());
  }
}

function onlyManager(managers: Managers): CacheManager | Promise<CacheManager> {
  try {
    return managers.only();
  } catch (cause) {
    const message = 'HoardDashboardModule needs an app with exactly one HoardModule.forRoot.';
    throw new ConfigurationError(message, { cause });
  }
}
