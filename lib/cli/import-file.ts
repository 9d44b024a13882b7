import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { createJiti, type JitiOptions } from 'jiti';
import { messageOf, quote } from '../core/checks/describe.js';
import { UsageError } from './call.js';
import { type Compile, projectCompiler } from './compile-typescript.js';

/** Loads the user's JavaScript or TypeScript, decorators and `paths` aliases included. */
export async function importFile(path: string): Promise<Record<string, unknown>> {
  const absolute = resolve(path);
  const tsconfig = existsSync('tsconfig.json') ? resolve('tsconfig.json') : undefined;
  const options: JitiOptions = {
    // A second copy of either would have classes of its own.
    nativeModules: ['nestjs-hoard', '@nestjs'],
    tsconfigPaths: tsconfig ?? false,
    interopDefault: false,
    fsCache: false,
  };
  const plain = createJiti(absolute, options);
  let compile: Compile | undefined;
  const transform: JitiOptions['transform'] = (file) => {
    if (file.ts) compile ??= projectCompiler(absolute, tsconfig);
    const source = file.ts ? compile?.(file.source, file.filename) : undefined;
    return { code: plain.transform(source === undefined ? file : { ...file, source, ts: false }) };
  };
  try {
    const jiti = createJiti(absolute, { ...options, transform });
    return Object(await jiti.import(absolute)) as Record<string, unknown>;
  } catch (cause) {
    throw new UsageError(`Cannot load ${quote(path)}: ${explainLoading(cause)}`, { cause });
  }
}

/** Adds the remedy to what the loader's own compiler says of a decorated property. */
export function explainLoading(error: unknown): string {
  const message = messageOf(error);
  return /Definitely assigned fields|Decorating class property|'declare' modifier/.test(message)
    ? `${message}\nA decorated property needs the package "typescript", version 5 or 6. Install ` +
        'it, or use the compiled JavaScript.'
    : message;
}
