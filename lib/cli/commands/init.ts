import { writeFile } from 'node:fs/promises';
import { refuseArguments } from '../call.js';
import { CONFIG_FILES, isFile, SCRIPT_FILES } from '../files.js';
import type { CliCommand } from '../session.js';

/** Not `.ts`: a TypeScript file beside `src/` would move the output of `nest build`. */
const CONFIG = `// The store, prefix and pools must be the app's. This file can import its TypeScript:
// import { Products } from './src/pools';

/** @type {import('nestjs-hoard/core').HoardOptions} */
export default {
  store: process.env.CACHE_URL,
  pools: [{ name: 'page' }],
};
`;

const SCRIPT = `# Run a target with: npx hoard release

safe_drop:
    drop page:homepage        # one key

release: safe_drop
    drop page                 # a pool, with all that is nested in it
    # invalidate some-tag
`;

export const init: CliCommand = async (args, { terminal, isDryRun }) => {
  refuseArguments('init', args);
  const files = [];
  for (const [path, content, usual] of [
    ['hoard.config.mjs', CONFIG, CONFIG_FILES],
    [SCRIPT_FILES[0], SCRIPT, SCRIPT_FILES],
  ] as const) {
    const existing = usual.find(isFile);
    if (!existing && !isDryRun) await writeFile(path, content, { flag: 'wx' });
    terminal.line(existing ? `Kept ${existing}` : `${isDryRun ? 'Would write' : 'Wrote'} ${path}`);
    files.push({ path: existing ?? path, written: !existing && !isDryRun });
  }
  terminal.line('Next: list your pools in the configuration, then run "npx hoard check".');
  terminal.json({ ok: true, files });
};
