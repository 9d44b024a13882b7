import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll } from '@jest/globals';

/** Gives new paths that do not exist yet, all removed after the last test. */
export function temporaryFolders() {
  const parent = mkdtempSync(join(tmpdir(), 'hoard-'));
  let count = 0;
  afterAll(() => rmSync(parent, { recursive: true, force: true }), 60_000);
  return () => join(parent, `cache.${count++}`);
}
