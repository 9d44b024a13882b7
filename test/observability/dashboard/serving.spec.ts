import { createHash } from 'node:crypto';
import { describe, expect, it } from '@jest/globals';
import { CacheInterceptor, CacheModule } from '@nestjs/cache-manager';
import {
  ClassSerializerInterceptor,
  Controller,
  Get,
  Inject,
  Module,
  VersioningType,
} from '@nestjs/common';
import { APP_INTERCEPTOR } from '@nestjs/core';
import { map, tap } from 'rxjs';
import { HoardDashboardModule, HttpCacheInterceptor } from '../../../lib/index.js';
import { dashboardApp, PLATFORMS } from './dashboard-app.js';

class Envelope {
  intercept(context, next) {
    const stamp = () => context.switchToHttp().getResponse().header('x-wrapped', 'yes');
    return next.handle().pipe(
      tap(stamp),
      map((data) => ({ data })),
    );
  }
}

class TokenGuard {
  constructor(@Inject('token') private readonly token: string) {}

  canActivate(context) {
    return context.switchToHttp().getRequest().headers['x-token'] === this.token;
  }
}

@Module({ providers: [{ provide: 'token', useValue: 'sesame' }], exports: ['token'] })
class TokenModule {}

/** As in @nestjs/cache-manager 3.0.0, which does not call a key function. */
class OldCacheInterceptor extends CacheInterceptor {
  protected override trackBy(context) {
    return String(this.reflector.get('cache_module:cache_key', context.getHandler()));
  }
}

@Controller('hoard')
class NeighbourController {
  @Get('other')
  other() {
    return 'mine';
  }
}

@Module({ controllers: [NeighbourController] })
class NeighbourModule {}

describe.each(PLATFORMS)('the dashboard on %s', (platform) => {
  it('is served below a global prefix, with or without a slash, whatever the version', async () => {
    const { get } = await dashboardApp({
      platform,
      dashboard: { path: '/admin/cache/' },
      prepare: (app) =>
        app
          .setGlobalPrefix('api')
          .enableVersioning({ type: VersioningType.URI, defaultVersion: '1' }),
    });
    await get('/api/admin/cache').expect(200, /<title>Hoard/);
    await get('/api/admin/cache/').expect(200, /<title>Hoard/);
    await get('/api/admin/cache/data').expect(200, /"verdict"/);
    await get('/api/admin/cache/nothing').expect(404);
    expect((await get('/admin/cache')).status).toBe(404);
  });

  it('leaves other routes below its path alone, a second dashboard included', async () => {
    const second = HoardDashboardModule.register({ path: 'hoard/open', guards: 'none' });
    const { get } = await dashboardApp({
      platform,
      dashboard: { guards: [{ canActivate: () => false }] },
      imports: [NeighbourModule, second],
    });
    await get('/hoard').expect(403);
    expect((await get('/hoard/other')).text).toBe('mine');
    await get('/hoard/open').expect(200);
    await get('/hoard/open/').expect(200);
  });

  it('puts every route behind its guards', async () => {
    const dashboard = { guards: [TokenGuard], imports: [TokenModule], readOnly: false };
    const { get, act } = await dashboardApp({ platform, dashboard });
    const clear = () => act({ action: 'clear', pool: 'shop' });
    for (const call of [
      () => get('/hoard'),
      () => get('/hoard/'),
      () => get('/hoard/data'),
      clear,
    ]) {
      expect((await call()).status).toBe(403);
      expect((await call().set('x-token', 'sesame')).status).toBe(200);
    }
  });

  it("replaces the app's policy with one that allows only its own script and styles", async () => {
    const { get } = await dashboardApp({
      platform,
      prepare: (app) =>
        app.use((_request, response, next) => {
          response.setHeader('Content-Security-Policy', "script-src 'self'");
          response.setHeader('Cache-Control', 'max-age=60');
          next();
        }),
    });
    const { headers, text } = await get('/hoard');
    const policy = headers['content-security-policy'].split('; ');
    for (const tag of ['script', 'style']) {
      const [, source] = new RegExp(`<${tag}[^>]*>(.*?)</${tag}>`, 's').exec(text)!;
      expect(policy).toContain(
        `${tag}-src 'sha256-${createHash('sha256').update(source).digest('base64')}'`,
      );
    }
    expect(policy).toEqual(
      expect.arrayContaining(["default-src 'none'", "frame-ancestors 'none'"]),
    );
    expect(headers).toMatchObject({ 'x-frame-options': 'DENY', 'cache-control': 'no-store' });
    await get('/hoard/data').expect('cache-control', 'no-store');
  });

  it.each([
    ['HttpCacheInterceptor', HttpCacheInterceptor],
    ['CacheInterceptor', CacheInterceptor],
    ['older CacheInterceptor', OldCacheInterceptor],
  ])('is fresh and unwrapped under a global %s, an envelope and a serializer', async (_, cache) => {
    const errors: unknown[] = [];
    const { get, data, products } = await dashboardApp({
      platform,
      prepare: (app) => app.useGlobalFilters({ catch: (error) => errors.push(error) }),
      imports: [CacheModule.register()],
      providers: [cache, Envelope, ClassSerializerInterceptor].map((useClass) => ({
        provide: APP_INTERCEPTOR,
        useClass,
      })),
    });
    for (const misses of [0, 1, 2]) {
      await get('/hoard').expect(200, /^<!doctype html>/);
      expect((await data()).totals).toMatchObject({ hits: 0, misses });
      await products.get('absent');
    }
    expect(errors).toEqual([]);
  });
});

it('works on a Fastify that ignores trailing slashes and has a slow onSend hook', async () => {
  let sends = 0;
  const { get } = await dashboardApp({
    platform: 'fastify',
    adapterOptions: { routerOptions: { ignoreTrailingSlash: true } },
    prepare: (app) =>
      app
        .getHttpAdapter()
        .getInstance()
        .addHook('onSend', async () => {
          sends++;
          await new Promise(setImmediate);
        }),
  });
  await get('/hoard/').expect(200, /<title>Hoard/);
  await get('/hoard/data').expect(200, /"verdict"/);
  expect(sends).toBe(2);
});
