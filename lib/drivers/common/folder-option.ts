import { resolve } from 'node:path';
import { invalidOption } from '../../core/checks/options.js';
import { pathOfUrl } from './path-of-url.js';

/** The absolute folder that a `path` option names, as a path or as a URL of the scheme. */
export function folderOption(path: unknown, scheme: string): string {
  const isUrl = typeof path === 'string' && path.toLowerCase().startsWith(`${scheme}:`);
  const folder = isUrl ? pathOfUrl(path) : path;
  if (typeof folder !== 'string' || !/\S/.test(folder) || /\0|^[a-z][a-z\d+]+:\/\//i.test(folder)) {
    throw invalidOption('path', 'the path of a folder, such as "./cache"', path);
  }
  return resolve(folder);
}
