import { Controller, Get } from '@nestjs/common';
import { HealthCheck, HealthCheckService, HealthIndicatorService } from '@nestjs/terminus';
import { CacheManager } from '../../lib/index.js';

@Controller('health')
export class HealthController {
  constructor(
    private readonly checks: HealthCheckService,
    private readonly indicators: HealthIndicatorService,
    private readonly manager: CacheManager,
  ) {}

  @Get()
  @HealthCheck()
  check() {
    return this.checks.check([
      async () => {
        const cache = this.indicators.check('cache');
        const { status } = await this.manager.health();
        return status === 'up' ? cache.up() : cache.degraded({ stores: status });
      },
    ]);
  }
}
