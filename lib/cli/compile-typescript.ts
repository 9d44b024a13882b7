import { createRequire } from 'node:module';
import { dirname } from 'node:path';
import type * as TypeScript from 'typescript';

type Compiler = typeof TypeScript;

/** Gives nothing for source with a syntax error. */
export type Compile = (source: string, fileName: string | undefined) => string | undefined;

/**
 * Compiles one file at a time with the project's own TypeScript, if it has one. The loader's
 * compiler cannot decorate a property, as entities and injected fields do.
 */
export function projectCompiler(from: string, tsconfig: string | undefined): Compile | undefined {
  const ts = findCompiler(from);
  if (!ts) return undefined;
  const { ES2022 } = ts.ScriptTarget;
  const own = tsconfig ? readOptions(ts, tsconfig) : {};
  const compilerOptions: TypeScript.CompilerOptions = {
    target: ES2022,
    module: ts.ModuleKind.Preserve ?? ts.ModuleKind.ESNext,
    experimentalDecorators: true,
    emitDecoratorMetadata: true,
    useDefineForClassFields: own.useDefineForClassFields ?? (own.target ?? ES2022) >= ES2022,
  };
  return (source, fileName) => {
    const options = { compilerOptions, fileName, reportDiagnostics: true };
    const { outputText, diagnostics } = ts.transpileModule(source, options);
    return diagnostics?.some(({ file }) => file) ? undefined : outputText;
  };
}

function findCompiler(from: string): Compiler | undefined {
  try {
    const ts = createRequire(from)('typescript') as Partial<Compiler>;
    return ts.transpileModule ? (ts as Compiler) : undefined;
  } catch {
    return undefined;
  }
}

function readOptions(ts: Compiler, path: string): TypeScript.CompilerOptions {
  const { config } = ts.readConfigFile(path, (name) => ts.sys.readFile(name));
  const host = { ...ts.sys, readDirectory: () => [] };
  return ts.parseJsonConfigFileContent(config, host, dirname(path)).options;
}
