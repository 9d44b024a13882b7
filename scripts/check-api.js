// Compares the built package's declarations with api/nestjs-hoard.api.md; --update rewrites that.
// One report covers every entry point, as a namespace, so that a shared type appears once.
import { spawnSync } from 'node:child_process';
import { copyFileSync, mkdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { resolve } from 'node:path';
import { Extractor, ExtractorConfig } from '@microsoft/api-extractor';

const REPORT = 'api/nestjs-hoard.api.md';
// Inside the package, since API Extractor takes the files of any other as external.
const SCRATCH = resolve('.api-report');

function writeEntry() {
  const lines = Object.entries(JSON.parse(readFileSync('package.json', 'utf8')).exports)
    .filter(([, target]) => target.types)
    .map(([path, { types }]) => {
      const name = path === '.' ? 'main' : path.slice(2).replaceAll('-', '_');
      return `export * as entry_${name} from '.${types.import.replace(/\.d\.ts$/, '.js')}';\n`;
    });
  writeFileSync(`${SCRATCH}/entries.d.ts`, lines.join(''));
  return `${SCRATCH}/entries.d.ts`;
}

function extract(entry) {
  const quiet = { logLevel: 'none', addToApiReportFile: false };
  const config = ExtractorConfig.prepare({
    packageJsonFullPath: resolve('package.json'),
    configObject: {
      projectFolder: resolve('.'),
      mainEntryPointFilePath: entry,
      newlineKind: 'lf',
      compiler: {
        overrideTsconfig: {
          compilerOptions: {
            target: 'es2023',
            module: 'nodenext',
            types: ['node'],
            strict: true,
            skipLibCheck: true,
          },
          files: [entry],
        },
      },
      apiReport: {
        enabled: true,
        reportFileName: 'nestjs-hoard',
        reportFolder: SCRATCH,
        reportTempFolder: `${SCRATCH}/temp`,
        // A type that no entry point exports is still a promise, if an export uses it.
        includeForgottenExports: true,
      },
      messages: {
        compilerMessageReporting: { default: { logLevel: 'error' } },
        extractorMessageReporting: { default: quiet },
        tsdocMessageReporting: { default: quiet },
      },
    },
  });
  const { succeeded } = Extractor.invoke(config, {
    localBuild: true,
    messageCallback: (message) => (message.handled = message.logLevel !== 'error'),
  });
  if (!succeeded) throw new Error('API Extractor could not read the declarations in dist/.');
  // Without these marks, adding a comment does not count as a change to the API.
  const report = `${SCRATCH}/nestjs-hoard.api.md`;
  const marks = /^ *\/\/ (@public|\(undocumented\)|@public \(undocumented\))\n/gm;
  writeFileSync(report, readFileSync(report, 'utf8').replace(marks, ''));
  return report;
}

mkdirSync(SCRATCH, { recursive: true });
try {
  const current = extract(writeEntry());
  if (process.argv.includes('--update')) {
    copyFileSync(current, REPORT);
    console.log(`Wrote ${REPORT}.`);
  } else if (readFileSync(current, 'utf8') === readFileSync(REPORT, 'utf8').replaceAll('\r', '')) {
    console.log(`The API matches ${REPORT}.`);
  } else {
    spawnSync('git', ['--no-pager', 'diff', '--no-index', REPORT, current], { stdio: 'inherit' });
    console.error(`The API differs from ${REPORT}. If that is meant, run "npm run update:api".`);
    process.exitCode = 1;
  }
} finally {
  rmSync(SCRATCH, { recursive: true, force: true });
}
