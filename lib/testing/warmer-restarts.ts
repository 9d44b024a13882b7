import { Inject, Injectable } from '@nestjs/common';
import type { OnApplicationBootstrap } from '@nestjs/common';
import { Managers } from '../nest/startup/managers.js';
import { MANAGER } from '../nest/tokens.js';
import { TestBed } from './test-bed.js';

/** Lets `reset` start the warmers over, since their schedules do not follow a clock turned back. */
@Injectable()
export class WarmerRestarts implements OnApplicationBootstrap {
  constructor(
    @Inject(Managers) private readonly managers: Managers,
    @Inject(MANAGER) private readonly manager: unknown,
  ) {}

  onApplicationBootstrap(): void {
    TestBed.of(this.manager, 'HoardTestingModule needs a mock manager').restartWarmers = () => {
      this.managers.onModuleDestroy();
      return this.managers.onApplicationBootstrap();
    };
  }
}
