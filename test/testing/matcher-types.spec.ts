import { execFile } from 'node:child_process';
import { cpSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { promisify } from 'node:util';
import { expect, it } from '@jest/globals';

const MATCHERS = 'testing/matchers/hoard-matchers.d.ts';

// test/types/testing.ts covers a project that has them.
it("publishes matcher types that compile without Jest's packages", async () => {
  const folder = mkdtempSync(join(tmpdir(), 'hoard-types-'));
  try {
    for (const file of [MATCHERS, 'core/checks/keys.d.ts'])
      cpSync(join('dist/esm', file), join(folder, file));
    const compilerOptions = { strict: true, noEmit: true, types: [], lib: ['es2015'] };
    writeFileSync(join(folder, 'tsconfig.json'), JSON.stringify({ compilerOptions }));
    const tsc = ['node_modules/typescript/bin/tsc', '-p', folder];
    const outcome = await promisify(execFile)(process.execPath, tsc).catch((failure) => failure);
    expect(outcome).toEqual({ stdout: '', stderr: '' });
  } finally {
    rmSync(folder, { recursive: true });
  }
});
