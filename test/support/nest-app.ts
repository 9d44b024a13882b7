import { afterEach } from '@jest/globals';
import type { INestApplicationContext, ModuleMetadata } from '@nestjs/common';
import { Test } from '@nestjs/testing';
import { HoardModule, type HoardModuleOptions } from '../../lib/index.js';

const open: INestApplicationContext[] = [];

afterEach(async () => {
  // Closing an app whose start-up failed rejects with the same error again.
  await Promise.allSettled(open.splice(0).map((app) => app.close()));
});

export function closedAfterTest<App extends INestApplicationContext>(app: App) {
  open.push(app);
  return app;
}

export async function compile(metadata: ModuleMetadata) {
  return closedAfterTest(await Test.createTestingModule(metadata).compile());
}

export async function boot(metadata: ModuleMetadata) {
  return (await compile(metadata)).init();
}

/** An app with `HoardModule.forRoot(options)` and the providers. */
export function bootWith(providers: ModuleMetadata['providers'], options?: HoardModuleOptions) {
  return boot({ imports: [HoardModule.forRoot(options)], providers });
}
