// Compiles every TypeScript block in the README and docs/ against the built package. Each block
// is a module of its own; what it takes from "the app" is declared in test/types/app.d.ts.
import { readdirSync, readFileSync } from 'node:fs';
import { relative, resolve } from 'node:path';
import ts from 'typescript';

const BLOCK = /^```ts\n(.*?)^```$/gms;

function examplesIn(page) {
  const text = readFileSync(page, 'utf8');
  return Array.from(text.matchAll(BLOCK), ({ 1: code, index }) => {
    const linesBefore = text.slice(0, index).split('\n').length;
    // The padding makes the compiler's line numbers those of the page.
    return [resolve(`${page}.${linesBefore}.ts`), `${'\n'.repeat(linesBefore)}${code}export {};`];
  });
}

const pages = readdirSync('docs').filter((name) => name.endsWith('.md'));
const examples = new Map(['README.md', ...pages.map((name) => `docs/${name}`)].flatMap(examplesIn));

const { options, fileNames } = ts.getParsedCommandLineOfConfigFile(
  'test/types/tsconfig.json',
  {},
  ts.sys,
);
const host = ts.createCompilerHost(options);
host.readFile = (path) => examples.get(resolve(path)) ?? ts.sys.readFile(path);
const program = ts.createProgram([...fileNames, ...examples.keys()], options, host);
const errors = ts.getPreEmitDiagnostics(program);

for (const { file, start, messageText } of errors) {
  const path = file ? relative('.', file.fileName).replace(/\.md\.\d+\.ts$/, '.md') : '';
  const line = file ? file.getLineAndCharacterOfPosition(start).line + 1 : 0;
  console.error(`${path}:${line}: ${ts.flattenDiagnosticMessageText(messageText, '\n')}`);
}
console.log(`Compiled ${examples.size} examples, with ${errors.length} errors.`);
process.exit(errors.length === 0 && examples.size > 0 ? 0 : 1);
