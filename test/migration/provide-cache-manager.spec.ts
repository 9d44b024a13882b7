import { describe, expect, it, jest } from '@jest/globals';
import { Cache, CACHE_MANAGER, CacheInterceptor, CacheKey, CacheTTL } from '@nestjs/cache-manager';
import { Controller, Get, Inject, Injectable, Module, StreamableFile } from '@nestjs/common';
import { APP_INTERCEPTOR } from '@nestjs/core';
import { Test } from '@nestjs/testing';
import request from 'supertest';
import { provideCacheManager } from '../../lib/entries/cache-manager.js';
import { HoardTestingModule, mockPool } from '../../lib/entries/testing.js';
import { AbstractPool, CacheManager, HoardModule, Pool } from '../../lib/index.js';
import { failure } from '../core/pools/managers.js';
import { boot, closedAfterTest } from '../support/nest-app.js';

@Pool({ ttl: '1m' })
class Legacy extends AbstractPool {}

@Injectable()
class OldService {
  constructor(
    @Inject(CACHE_MANAGER) readonly byToken: Cache,
    readonly byClass: Cache,
  ) {}
}

@Module({ providers: [OldService] })
class OldModule {}

describe('provideCacheManager', () => {
  it.each([undefined, Legacy, 'legacy'])(
    'supplies both tokens everywhere, from %p',
    async (pool) => {
      const app = await boot({
        imports: [OldModule, provideCacheManager(pool), HoardModule.forRoot({ pools: [Legacy] })],
      });
      const { byToken, byClass } = app.get(OldService);
      expect(byClass).toBe(byToken);
      await byToken.set('k', 1);
      expect(await app.get(CacheManager).getPool(pool).get('k')).toBe(1);
    },
  );

  it('gives a feature module the pool that it imports it with', async () => {
    @Module({
      imports: [HoardModule.forFeature([Legacy]), provideCacheManager(Legacy)],
      providers: [{ provide: 'feature', useClass: OldService }],
    })
    class Feature {}
    const app = await boot({
      imports: [HoardModule.forRoot(), provideCacheManager(), OldModule, Feature],
    });
    await app.get('feature').byClass.set('k', 'feature');
    await app.get(OldService).byClass.set('k', 'root');
    expect(await app.get(Legacy).get('k')).toBe('feature');
    expect(await app.get(CacheManager).getPool().get('k')).toBe('root');
  });

  it('supplies CACHE_MANAGER from "providers", beside a HoardModule that is not global', async () => {
    const app = await boot({
      imports: [HoardModule.forRoot({ isGlobal: false, pools: [Legacy] })],
      providers: [provideCacheManager(Legacy)],
    });
    await app.get(CACHE_MANAGER).set('k', 1);
    expect(await app.get(Legacy).get('k')).toBe(1);
  });

  it('reads mock pools', async () => {
    const testing = HoardTestingModule.forRoot({ pools: [mockPool(Legacy, { k: 'seeded' })] });
    const app = await boot({ imports: [testing, provideCacheManager(Legacy), OldModule] });
    expect(await app.get(OldService).byClass.get('k')).toBe('seeded');
  });

  it("refuses an unknown pool, and CacheModule's options", async () => {
    const imports = [HoardModule.forRoot({ pools: [Legacy] }), provideCacheManager('legasy')];
    await expect(boot({ imports })).rejects.toEqual(failure('NoSuchPoolError', 'legacy'));
    expect(() => provideCacheManager({ ttl: 5 } as any)).toThrow(/ttl is an option of the pool/);
  });
});

@Controller()
class PagesController {
  private calls = 0;

  @Get('plain')
  plain() {
    return { call: ++this.calls };
  }

  @Get('named')
  @CacheKey('named-page')
  @CacheTTL(3000)
  named() {
    return { call: ++this.calls };
  }

  @Get('lasting')
  @CacheTTL(() => 0)
  lasting() {
    return { call: ++this.calls };
  }

  @Get('file')
  file() {
    return new StreamableFile(Buffer.from(`file ${++this.calls}`), { type: 'text/plain' });
  }

  @Get('unstorable')
  unstorable() {
    return { call: ++this.calls, format: () => '' };
  }
}

describe("Nest's CacheInterceptor", () => {
  async function serve() {
    const logger = { warn: jest.fn(), error: jest.fn() };
    const moduleRef = await Test.createTestingModule({
      imports: [HoardModule.forRoot({ pools: [Legacy], logger }), provideCacheManager(Legacy)],
      controllers: [PagesController],
      providers: [{ provide: APP_INTERCEPTOR, useClass: CacheInterceptor }],
    }).compile();
    const app = closedAfterTest(moduleRef.createNestApplication());
    await app.listen(0, '127.0.0.1');
    const get = async (path: string) => {
      const { headers, body, text } = await request(app.getHttpServer()).get(path).expect(200);
      return `${headers['x-cache']} ${body.call ?? text}`;
    };
    return { get, logger, pool: app.get(Legacy) };
  }

  it('caches by URL, also past the limit for keys', async () => {
    const { get, pool } = await serve();
    const long = `/plain?q=${'x'.repeat(6000)}`;
    const answers: string[] = [];
    for (const path of ['/plain', '/plain', long, long, `${long}y`]) answers.push(await get(path));
    expect(answers).toEqual(['MISS 1', 'HIT 1', 'MISS 2', 'HIT 2', 'MISS 3']);
    await pool.clear();
    expect(await get(long)).toBe('MISS 4');
  });

  it("honours @CacheKey and @CacheTTL, and otherwise the pool's ttl", async () => {
    const { get, pool } = await serve();
    for (const path of ['/named', '/plain', '/lasting']) await get(path);
    expect(await get('/named?other')).toBe('HIT 1');
    const lifetimes = (await pool.getItems(['named-page', '/plain', '/lasting'])).map((item) => {
      const end = item.getExpiration();
      return end && end.getTime() - item.getCreation()!.getTime();
    });
    expect(lifetimes).toEqual([3000, 60_000, null]);
    expect(await get('/lasting')).toBe('HIT 3');
  });

  it('sends what cannot be stored, uncached and with one warning', async () => {
    const { get, logger } = await serve();
    expect([await get('/file'), await get('/file')]).toEqual(['MISS file 1', 'MISS file 2']);
    expect([await get('/unstorable'), await get('/unstorable')]).toEqual(['MISS 3', 'MISS 4']);
    expect(logger.warn.mock.calls).toEqual([[expect.stringContaining('format')]]);
  });
});
