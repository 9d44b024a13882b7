import { fstatSync, mkdirSync, openSync, writeSync } from 'node:fs';
import { join } from 'node:path';

/** The source of truth. A key's version is the length of a file, to which all processes append. */
export function openSource(folder, keys) {
  const rows = join(folder, 'source');
  mkdirSync(rows, { recursive: true });
  const files = new Map(keys.map((key) => [key, openSync(join(rows, key), 'a')]));
  const versionOf = (key) => fstatSync(files.get(key)).size;
  return {
    versionOf,
    update(key) {
      writeSync(files.get(key), '.');
      return versionOf(key);
    },
  };
}
