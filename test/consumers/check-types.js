// Run in a consumer's folder: compiles imports of entry points as each kind of project would.
import { writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';

const { entries, projects, compilerFrom, runnerTypes } = JSON.parse(process.argv[2]);
const ts = createRequire(resolve(compilerFrom, 'package.json'))('typescript');

/** Each kind of project: `module`, `moduleResolution`, and the extension of its files. */
const PROJECTS = {
  node10: ['commonjs', 'node10', 'ts'],
  'node16-cjs': ['node16', 'node16', 'cts'],
  'node16-esm': ['node16', 'node16', 'mts'],
  'nodenext-cjs': ['nodenext', 'nodenext', 'cts'],
  bundler: ['esnext', 'bundler', 'ts'],
};

// Parsing is most of the work, so the projects share the files that they read in the same format.
const parsed = new Map();

function hostFor(options) {
  const host = ts.createCompilerHost(options);
  const parse = host.getSourceFile;
  host.getSourceFile = (path, language) => {
    const key = `${path} ${language.impliedNodeFormat}`;
    if (!parsed.has(key)) parsed.set(key, parse(path, language));
    return parsed.get(key);
  };
  return host;
}

function errorsIn(project, withTest) {
  const [module, moduleResolution, extension] = PROJECTS[project];
  const probe = resolve(`entries.${extension}`);
  writeFileSync(probe, entries.map((entry, n) => `export * as e${n} from '${entry}';\n`).join(''));
  const settings = {
    module,
    moduleResolution,
    target: 'es2022',
    lib: ['es2022'],
    types: withTest ? ['node', runnerTypes] : ['node'],
    typeRoots: ['node_modules/@types', 'node_modules'].map((path) => resolve(compilerFrom, path)),
    strict: true,
    skipLibCheck: false,
    esModuleInterop: true,
    experimentalDecorators: true,
    noEmit: true,
    ignoreDeprecations: ts.versionMajorMinor.startsWith('5') ? '5.0' : '6.0',
  };
  const { options, errors } = ts.convertCompilerOptionsFromJson(settings, '.');
  const roots = withTest ? [probe, resolve('products.spec.ts')] : [probe];
  const program = ts.createProgram(roots, options, hostFor(options));
  // Other packages' declarations are not ours to mend, and take long to check.
  const ours = program
    .getSourceFiles()
    .filter(({ fileName }) => /node_modules\/nestjs-hoard\/dist\//.test(fileName));
  return [
    ...errors,
    ...program.getOptionsDiagnostics(),
    ...[...roots.map((root) => program.getSourceFile(root)), ...ours].flatMap((file) => [
      ...program.getSyntacticDiagnostics(file),
      ...program.getSemanticDiagnostics(file),
    ]),
  ];
}

for (const project of projects) {
  // The user's test is compiled once, so the other projects show that no test runner is needed.
  const errors = errorsIn(project, runnerTypes !== undefined && project === projects[0]);
  if (errors.length === 0) continue;
  console.error(`${project}, on TypeScript ${ts.version}:`);
  console.error(ts.formatDiagnostics(errors, ts.createCompilerHost({})));
  process.exitCode = 1;
}
