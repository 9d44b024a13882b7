import { describe, expect, it, jest } from '@jest/globals';
import { Inject, Injectable, Logger, Module, Optional } from '@nestjs/common';
import { LazyModuleLoader } from '@nestjs/core';
import {
  AbstractPool,
  CacheManager,
  getPoolToken,
  HoardModule,
  InjectPool,
  memoryDriver,
  Pool,
} from '../../lib/index.js';
import { boot, bootWith, compile } from '../support/nest-app.js';
import { freePort } from '../support/servers/server-process.js';

@Pool({ ttl: '10m' })
class Catalog extends AbstractPool {}
class Products extends Catalog {}

@Injectable()
class Consumer {
  @InjectPool() fallback!: AbstractPool;
  constructor(
    readonly products: Products,
    readonly catalog: Catalog,
    @InjectPool('catalog.products') readonly byName: AbstractPool,
    readonly manager: CacheManager,
  ) {}
}

describe('HoardModule.forRoot', () => {
  it('provides pools and their ancestors by class and by name, in every module', async () => {
    @Module({ providers: [Consumer] })
    class Feature {}
    const app = await boot({ imports: [Feature, HoardModule.forRoot({ pools: [Products] })] });
    const { products, catalog, byName, fallback, manager } = app.get(Consumer);
    expect(products).toBeInstanceOf(Products);
    expect(byName).toBe(products);
    expect(fallback).toBe(manager.getPool());
    await products.set(1, 'desk');
    await catalog.clear();
    expect(await products.has(1)).toBe(false);
  });

  it('gives two apps from one definition separate state', async () => {
    const definition = HoardModule.forRoot({ store: memoryDriver(), pools: [Products] });
    const first = await boot({ imports: [definition] });
    const second = await boot({ imports: [definition] });
    await first.get(Products).set(1, 'desk');
    expect(await second.get(Products).has(1)).toBe(false);
  });

  it('is offered only to importers with isGlobal: false', async () => {
    @Module({ providers: [Consumer] })
    class Outsider {}
    const root = HoardModule.forRoot({ isGlobal: false, pools: [Products] });
    await expect(compile({ imports: [root, Outsider] })).rejects.toThrow(/resolve dependencies/);
    const app = await boot({ imports: [root], providers: [Consumer] });
    expect(app.get(Consumer).products).toBeInstanceOf(Products);
  });

  it('lets modules have private managers, but not beside a global one', async () => {
    const withOwn = (token: string, isGlobal: boolean) => ({
      module: class {},
      imports: [HoardModule.forRoot({ isGlobal })],
      providers: [{ provide: token, useExisting: CacheManager }],
    });
    const app = await boot({ imports: [withOwn('a', false), withOwn('b', false)] });
    expect(app.get('a')).not.toBe(app.get('b'));
    await expect(compile({ imports: [withOwn('a', true), withOwn('b', false)] })).rejects.toThrow(
      /forRoot is imported more than once.*forFeature/,
    );
  });

  it.each([
    [{ pols: [] }, /Unknown option "pols".*nearest is "pools"/],
    [{ store: 'reddis://localhost' }, /"reddis".*nearest is "redis:"/],
    [{ stores: { fast: '' }, pools: [{ name: 'a', store: 'fats' }] }, /"fats".*nearest is "fast"/],
    [{ pools: [undefined] }, /circular import/],
  ])('fails at start-up for %j', async (options, message) => {
    await expect((async () => bootWith([], options as never))()).rejects.toThrow(message);
  });

  it('fails for a mistyped @InjectPool, unless it is optional', async () => {
    @Injectable()
    class Typo {
      constructor(@InjectPool('catalog.prodcts') readonly pool: AbstractPool) {}
    }
    @Injectable()
    class Tolerant {
      constructor(@Optional() @InjectPool('absent') readonly pool?: AbstractPool) {}
    }
    await expect(bootWith([Typo], { pools: [Products] })).rejects.toThrow(
      /Typo.*pool:catalog.prodcts/,
    );
    expect((await bootWith([Tolerant])).get(Tolerant).pool).toBeUndefined();
  });

  it('boots with the store down, and says so once through the Nest logger', async () => {
    const error = jest.spyOn(Logger.prototype, 'error').mockImplementation(() => {});
    const app = await bootWith([], { store: `redis://:secret@127.0.0.1:${await freePort()}` });
    expect(error).toHaveBeenCalledTimes(1);
    const pool = app.get(CacheManager).getPool();
    expect(await pool.remember('a', () => 'loaded')).toBe('loaded');
    expect(error.mock.calls).toEqual([[expect.stringContaining('ECONNREFUSED')]]);
    expect(JSON.stringify(error.mock.calls)).not.toContain('secret');
    error.mockRestore();
  });

  it('closes the manager with the app, after the hooks of other providers', async () => {
    const saved: boolean[] = [];
    @Injectable()
    class Saver {
      constructor(@InjectPool() readonly pool: AbstractPool) {}
      async onApplicationShutdown() {
        saved.push(await this.pool.set('last', 1));
      }
    }
    const app = await bootWith([Saver]);
    const { pool } = app.get(Saver);
    await app.close();
    expect(saved).toEqual([true]);
    await expect(pool.increment('n')).rejects.toThrow(/closed/);
  });
});

describe('HoardModule.forRootAsync', () => {
  @Injectable()
  class Settings {
    async createHoardOptions() {
      return { ttl: 60 };
    }
  }
  @Module({ providers: [Settings], exports: [Settings] })
  class SettingsModule {}
  const imports = [SettingsModule];

  it.each([
    ['useFactory', { imports, inject: [Settings], useFactory: (s) => s.createHoardOptions() }],
    ['useClass', { useClass: Settings }],
    ['useExisting', { imports, useExisting: Settings }],
  ])('takes its options from %s', async (_, source) => {
    const root = HoardModule.forRootAsync({ ...source, pools: [{ name: 'pages' }] });
    const pages = (await boot({ imports: [root] })).get(getPoolToken('pages'));
    await pages.set('home', 1);
    const item = await pages.getItem('home');
    expect(item.getExpiration() - item.getCreation()).toBe(60_000);
  });

  it('refuses no source, two sources, and a factory that returns nothing', async () => {
    expect(() => HoardModule.forRootAsync({})).toThrow(/exactly one/);
    expect(() => HoardModule.forRootAsync({ useClass: Settings, useExisting: Settings })).toThrow(
      /exactly one/,
    );
    const root = HoardModule.forRootAsync({ useFactory: () => undefined as never });
    await expect(compile({ imports: [root] })).rejects.toThrow(/must be an object, not undefined/);
  });
});

describe('HoardModule.forFeature', () => {
  @Injectable()
  class User {
    constructor(@Inject(Products) readonly products: Products) {}
  }
  @Module({ imports: [HoardModule.forFeature([Products])], providers: [User] })
  class Feature {}

  it.each([true, false])('adds pools to the manager (isGlobal: %s)', async (isGlobal) => {
    const root = HoardModule.forRootAsync({ isGlobal, useFactory: async () => ({}) });
    const app = await boot({ imports: [Feature, root] });
    expect(app.get(User).products).toBe(app.get(CacheManager).getPool('catalog.products'));
  });

  it('gives options to the ancestor of a root pool before that is built', async () => {
    const app = await boot({
      imports: [
        HoardModule.forRoot({ pools: [{ name: 'pages.home' }] }),
        HoardModule.forFeature([{ name: 'pages', enabled: false }]),
      ],
    });
    expect(await app.get(getPoolToken('pages.home')).set('a', 1)).toBe(false);
  });

  it('works in a lazily loaded module', async () => {
    const app = await bootWith([]);
    const loaded = await app.get(LazyModuleLoader).load(() => Feature, { logger: false });
    expect(loaded.get(User).products).toBe(app.get(CacheManager).getPool(Products));
  });

  it('says that it needs a root', async () => {
    await expect(compile({ imports: [Feature] })).rejects.toThrow(/needs HoardModule.forRoot/);
  });
});
