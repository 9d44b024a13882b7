import type { INestApplication, ModuleMetadata } from '@nestjs/common';
import { ExpressAdapter } from '@nestjs/platform-express';
import { Test } from '@nestjs/testing';
import request from 'supertest';
import {
  CacheManager,
  HoardDashboardModule,
  type HoardDashboardOptions,
  HoardModule,
} from '../../../lib/index.js';
import { MANAGER } from '../../../lib/nest/tokens.js';
import { FastifyAdapter } from '../../support/fastify-adapter.js';
import { closedAfterTest } from '../../support/nest-app.js';

export const PLATFORMS = ['express', 'fastify'];

export const pools = [{ name: 'shop', ttl: 600 }, { name: 'shop.products' }, { name: 'users' }];

export interface Setup extends ModuleMetadata {
  platform?: string;
  adapterOptions?: object;
  appOptions?: object;
  dashboard?: Partial<HoardDashboardOptions>;
  /** In place of the app's own, for virtual time and outages. */
  manager?: CacheManager;
  prepare?: (app: INestApplication) => unknown;
}

/** An app on a loopback port with the pools `shop`, `shop.products` and `users`. */
export async function dashboardApp(setup: Setup = {}) {
  const {
    platform,
    adapterOptions,
    appOptions,
    dashboard,
    manager: given,
    prepare,
    imports = [],
    ...rest
  } = setup;

  const builder = Test.createTestingModule({
    imports: [
      HoardModule.forRoot({ pools }),
      HoardDashboardModule.register({ guards: 'none', ...dashboard }),
      ...imports,
    ],
    ...rest,
  });
  if (given) builder.overrideProvider(MANAGER).useValue(given);
  const moduleRef = await builder.compile();
  const adapter =
    platform === 'fastify' ? new FastifyAdapter(adapterOptions) : new ExpressAdapter();
  const options = { logger: false as const, forceCloseConnections: true, ...appOptions };
  const app = closedAfterTest(moduleRef.createNestApplication(adapter, options));
  await prepare?.(app);
  await app.listen(0, '127.0.0.1');
  const url = await app.getUrl();
  const manager = app.get(CacheManager);
  return {
    app,
    url,
    manager,
    products: manager.getPool('shop.products'),
    get: (path: string) => request(url).get(path),
    act: (body?: object | string) => request(url).post('/hoard/actions').send(body),
    data: async () => (await request(url).get('/hoard/data').expect(200)).body,
  };
}
