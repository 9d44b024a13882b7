import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';

const { resolve } = createRequire(new URL('../../package.json', import.meta.url));

/** Finds the built package through its `exports`, and the very clients that it loads. */
export function importFromRoot(specifier) {
  return import(pathToFileURL(resolve(specifier)).href);
}
