import { readFileSync } from 'node:fs';
import { describe, expect, it } from '@jest/globals';
import { HealthCheckService, HealthIndicatorService, TerminusModule } from '@nestjs/terminus';
import request from 'supertest';
import { CacheManager, HoardModule } from '../../lib/index.js';
import { closedAfterTest, compile } from '../support/nest-app.js';
import { deadDriver } from './dead-driver.js';
import { HealthController } from './health-controller.js';

async function appOn(store) {
  const logger = { warn() {}, error() {} };
  const module = await compile({
    imports: [HoardModule.forRoot({ store, logger }), TerminusModule.forRoot({ logger: false })],
    controllers: [HealthController],
  });
  const app = closedAfterTest(module.createNestApplication());
  await app.listen(0, '127.0.0.1');
  return app;
}

describe('the Terminus recipe', () => {
  it('is the one in the docs', () => {
    const code = readFileSync('test/observability/health-controller.ts', 'utf8');
    const published = code.replace('../../lib/index.js', 'nestjs-hoard');
    expect(readFileSync('docs/monitoring.md', 'utf8')).toContain(published);
  });

  it.each([
    ['memory:', 'ok', { status: 'up' }],
    [deadDriver(), 'degraded', { status: 'degraded', stores: 'down' }],
  ])('answers 200 on %j, as %s', async (store, status, cache) => {
    const app = await appOn(store);
    const { body } = await request(app.getHttpServer()).get('/health').expect(200);
    expect(body).toEqual({ status, info: { cache }, error: {}, details: { cache } });
  });

  it('can fail the check instead, with the details', async () => {
    const app = await appOn(deadDriver());
    const { stores } = await app.get(CacheManager).health();
    const cache = (await app.resolve(HealthIndicatorService)).check('cache');
    await expect(
      app.get(HealthCheckService).check([() => cache.down({ stores })]),
    ).rejects.toMatchObject({
      status: 503,
      response: { error: { cache: { stores: { default: { reachable: false } } } } },
    });
  });
});
