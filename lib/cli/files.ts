import { statSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { buffer } from 'node:stream/consumers';
import { messageOf, quote } from '../core/checks/describe.js';
import { MAX_SCRIPT_BYTES } from '../script/decode-script.js';
import { parseScript } from '../script/parse-script.js';
import type { Script } from '../script/script.js';
import { UsageError } from './call.js';

export const SCRIPT_FILES = ['hoard.txt', 'install-script/hoard.txt'];
export const CONFIG_FILES = ['ts', 'js', 'mjs', 'cjs'].map((type) => `hoard.config.${type}`);

export function isFile(path: string): boolean {
  try {
    return !statSync(path).isDirectory();
  } catch {
    return false;
  }
}

export function checkFile(path: string, what: string): string {
  if (isFile(path)) return path;
  throw new UsageError(
    `The ${what} ${quote(path)} is not a file that can be read. Check the path.`,
  );
}

/** `undefined` if none is given and there is none in the usual places. */
export async function findScript(given: string | undefined): Promise<Script | undefined> {
  const path = given ? checkFile(given, 'script') : SCRIPT_FILES.find(isFile);
  if (path === undefined) return undefined;
  // One byte past the limit is enough to refuse a file of any size.
  const bytes = await open(path)
    .then((file) => buffer(file.createReadStream({ end: MAX_SCRIPT_BYTES })))
    .catch((error: unknown) => {
      throw new UsageError(`Cannot read ${quote(path)}: ${messageOf(error)}`);
    });
  return parseScript(bytes, path);
}

export async function readScript(given: string | undefined): Promise<Script> {
  const script = await findScript(given);
  if (script) return script;
  throw new UsageError(
    `There is no ${SCRIPT_FILES.join(' or ')} here. Give --file, or run "hoard init".`,
  );
}
