// Packs the dashboard's page/ into page.generated.ts. As strings, the page needs no file at run time,
// and no bundler or coverage tool rewrites it. Run this after a change; --check only compares.
import { readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { format, resolveConfig } from 'prettier';

const DASHBOARD = new URL('../lib/observability/dashboard/', import.meta.url);
const TARGET = fileURLToPath(new URL('page.generated.ts', DASHBOARD));
const IMPORT = /^import [^;]+ from '\.\/([\w-]+\.js)';\n/gm;

function read(path) {
  return readFileSync(new URL(path, DASHBOARD), 'utf8').replaceAll('\r\n', '\n');
}

/** Joins a module and its imports in one scope, so their top-level names must all differ. */
function bundle(name, seen = new Set()) {
  if (seen.has(name)) return '';
  seen.add(name);
  const source = read(`page/${name}`);
  const imported = Array.from(source.matchAll(IMPORT), ([, each]) => bundle(each, seen));
  return imported.join('') + source.replace(IMPORT, '').replace(/^export /gm, '');
}

const page = {
  markup: read('page/index.html'),
  styles: ['theme', 'layout', 'figures', 'controls']
    .map((name) => read(`page/${name}.css`))
    .join(''),
  script: bundle('main.js'),
};
const source = await format(
  '// Made from page/ by scripts/embed-page.js. Do not edit.\n' +
    `export const PAGE = ${JSON.stringify(page)};`,
  { ...(await resolveConfig(TARGET)), filepath: TARGET },
);

if (!process.argv.includes('--check')) {
  writeFileSync(TARGET, source);
} else if (read('page.generated.ts') !== source) {
  console.error('The page has changed. Run: node scripts/embed-page.js');
  process.exitCode = 1;
}
