// Run in a consumer's folder: compiles imports of entry points as each kind of project would.
import { writeFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { resolve } from 'node:path';

const { entries, projects, compilerFrom, types, sources = [] } = JSON.parse(process.argv[2]);
const ts = createRequire(resolve(compilerFrom, 'package.json'))('typescript');

/** Each kind of project: `module`, `moduleResolution`, and the extension of its files. */
const PROJECTS = {
  node10: ['commonjs', 'node10', 'ts'],
  'node16-cjs': ['node16', 'node16', 'cts'],
  'node16-esm': ['node16', 'node16', 'mts'],
  'nodenext-cjs': ['nodenext', 'nodenext', 'cts'],
  bundler: ['esnext', 'bundler', 'ts'],
};

// Parsing is most of the work, so the projects share what cannot differ between them.
const standardFiles = new Map();

function hostFor(options) {
  const host = ts.createCompilerHost(options);
  const parse = host.getSourceFile;
  host.getSourceFile = (path, ...rest) => {
    if (!path.includes('/typescript/lib/')) return parse(path, ...rest);
    if (!standardFiles.has(path)) standardFiles.set(path, parse(path, ...rest));
    return standardFiles.get(path);
  };
  return host;
}

function errorsIn(project) {
  const [module, moduleResolution, extension] = PROJECTS[project];
  const probe = resolve(`entries.${extension}`);
  writeFileSync(probe, entries.map((entry, n) => `export * as e${n} from '${entry}';\n`).join(''));
  const settings = {
    module,
    moduleResolution,
    target: 'es2022',
    lib: ['es2022'],
    types,
    typeRoots: [resolve(compilerFrom, 'node_modules/@types')],
    strict: true,
    skipLibCheck: false,
    esModuleInterop: true,
    experimentalDecorators: true,
    noEmit: true,
    ignoreDeprecations: ts.versionMajorMinor.startsWith('5') ? '5.0' : '6.0',
  };
  const { options, errors } = ts.convertCompilerOptionsFromJson(settings, '.');
  const roots = [probe, ...sources.map((source) => resolve(source))];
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
  const errors = errorsIn(project);
  if (errors.length === 0) continue;
  console.error(`${project}, on TypeScript ${ts.version}:`);
  console.error(ts.formatDiagnostics(errors, ts.createCompilerHost({})));
  process.exitCode = 1;
}
