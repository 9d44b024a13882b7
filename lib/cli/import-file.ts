import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { createJiti } from 'jiti';
import { messageOf, quote } from '../core/checks/describe.js';
import { UsageError } from './call.js';

/** Loads the user's JavaScript or TypeScript, decorators and `paths` aliases included. */
export async function importFile(path: string): Promise<Record<string, unknown>> {
  const absolute = resolve(path);
  const jiti = createJiti(absolute, {
    // A second copy of either would have classes of its own.
    nativeModules: ['nestjs-hoard', '@nestjs'],
    tsconfigPaths: existsSync('tsconfig.json') && resolve('tsconfig.json'),
    interopDefault: false,
    fsCache: false,
  });
  try {
    return Object(await jiti.import(absolute)) as Record<string, unknown>;
  } catch (cause) {
    throw new UsageError(`Cannot load ${quote(path)}: ${messageOf(cause)}`, { cause });
  }
}
