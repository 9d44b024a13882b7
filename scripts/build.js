// Builds the ESM and the CommonJS package into dist/, unless it is already built from this source.
import { spawn } from 'node:child_process';
import { createHash } from 'node:crypto';
import { once } from 'node:events';
import {
  chmodSync,
  existsSync,
  readdirSync,
  readFileSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';

process.chdir(fileURLToPath(new URL('..', import.meta.url)));

const STAMP = 'dist/.source-hash';
const SETTINGS = ['package.json', 'tsconfig.json', 'tsconfig.cjs.json', 'scripts/build.js'];

function hashOfSource() {
  const hash = createHash('sha256');
  const sources = readdirSync('lib', { recursive: true }).map((name) => join('lib', name));
  for (const path of [...SETTINGS, ...sources.sort()]) {
    if (statSync(path).isFile()) hash.update(path).update(readFileSync(path));
  }
  return hash.digest('hex');
}

async function run(script, ...args) {
  const child = spawn(process.execPath, [script, ...args], { stdio: 'inherit' });
  const [code] = await once(child, 'exit');
  return code === 0;
}

const sourceHash = hashOfSource();
if (!existsSync(STAMP) || readFileSync(STAMP, 'utf8') !== sourceHash) {
  console.error('Building nestjs-hoard...');
  rmSync('dist', { recursive: true, force: true });
  const built = await Promise.all([
    run('node_modules/@nestjs/cli/bin/nest.js', 'build'),
    run('node_modules/typescript/bin/tsc', '-p', 'tsconfig.cjs.json'),
  ]);
  if (built.includes(false)) process.exit(1);
  writeFileSync('dist/cjs/package.json', '{ "type": "commonjs" }\n');
  chmodSync('dist/esm/cli/bin.js', 0o755);
  writeFileSync(STAMP, sourceHash);
}
