import type { Type } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import type { CacheManager } from '../core/pools/cache-manager.js';
import type { HoardOptions } from '../core/pools/hoard-options.js';
import type { Declaration } from '../nest/startup/declarations.js';
import { DECLARATION } from '../nest/tokens.js';

class HoardCommandModule {}

/** Starts the app's providers, with no server and no warming schedule. */
export async function bootModule(
  exported: Record<string, unknown>,
  createManager: (options: HoardOptions) => CacheManager,
): Promise<{ manager: CacheManager; close(): Promise<void> }> {
  const managers: CacheManager[] = [];
  const declaration: Declaration = {
    kind: 'override',
    pools: [],
    connects: false,
    runsWarmers: false,
    createManager: (options, hasRoot) => {
      const manager = createManager(options);
      if (hasRoot) managers.push(manager);
      return manager;
    },
  };
  const app = await NestFactory.createApplicationContext(
    {
      module: HoardCommandModule,
      imports: [rootModuleIn(exported)],
      providers: [{ provide: DECLARATION, useValue: declaration }],
    },
    { logger: false, abortOnError: false },
  );
  if (managers.length === 1) return { manager: managers[0], close: () => app.close() };
  await app.close();
  throw new Error(`The module must import HoardModule.forRoot once, not ${managers.length} times.`);
}

function rootModuleIn(exported: Record<string, unknown>): Type {
  const all = { ...(exported.default as object), ...exported } as Record<string, unknown>;
  const modules = [...new Set(Object.values(all))].filter(isModule);
  const root = [all.AppModule, all.default].find(isModule) ?? (modules.length === 1 && modules[0]);
  if (root) return root;
  throw new Error('It must export the root module as AppModule, as its default, or alone.');
}

function isModule(value: unknown): value is Type {
  return typeof value === 'function' && Reflect.hasMetadata('imports', value);
}
