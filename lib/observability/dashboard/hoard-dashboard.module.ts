import { type DynamicModule, Inject, Module, type NestModule, type Type } from '@nestjs/common';
import { HttpAdapterHost, ModuleRef } from '@nestjs/core';
import { ConfigurationError } from '../../core/errors.js';
import type { CacheManager } from '../../core/pools/cache-manager.js';
import { fromManager } from '../../nest/providers.js';
import { Managers, ManagersModule } from '../../nest/startup/managers.js';
import { MANAGER } from '../../nest/tokens.js';
import { dashboardController, routePage } from './dashboard-controller.js';
import { checkGuardClasses, type Guard } from './dashboard-guards.js';
import { type HoardDashboardOptions, readDashboardOptions } from './dashboard-options.js';
import { Timeline } from './timeline.js';

const REGISTRATION = Symbol('registration');

interface Registration {
  readonly controller: Type;
  readonly guards: readonly Guard[];
}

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
        { provide: REGISTRATION, useValue: { controller, guards: settings.guards } },
      ],
    };
  }

  /** @internal */
  constructor(
    @Inject(HttpAdapterHost) private readonly host: HttpAdapterHost,
    @Inject(ModuleRef) private readonly moduleRef: ModuleRef,
    @Inject(REGISTRATION) private readonly registration: Registration,
  ) {}

  /** Nest calls this once the platform is known, and before it reads the routes. */
  configure(): void {
    const { controller, guards } = this.registration;
    checkGuardClasses(guards, this.moduleRef);
    routePage(controller, this.host.httpAdapter.getType());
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
