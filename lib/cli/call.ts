import { parseArgs } from 'node:util';
import { quote } from '../core/checks/describe.js';
import { suggest } from '../core/checks/nearest.js';

/** A mistake in the call, for exit code 2. */
export class UsageError extends Error {}

const FLAGS = {
  file: { type: 'string', short: 'f' },
  config: { type: 'string', short: 'c' },
  module: { type: 'string', short: 'm' },
  'dry-run': { type: 'boolean', short: 'n' },
  json: { type: 'boolean' },
  yes: { type: 'boolean', short: 'y' },
  overwrite: { type: 'boolean' },
  help: { type: 'boolean', short: 'h' },
  version: { type: 'boolean', short: 'v' },
} as const;

export type Flags = {
  readonly [Name in keyof typeof FLAGS]?: (typeof FLAGS)[Name]['type'] extends 'string'
    ? string
    : boolean;
};

export function parseCall(args: string[]): { words: string[]; flags: Flags } {
  const { values, positionals, tokens } = parseArgs({
    args,
    options: FLAGS,
    strict: false,
    tokens: true,
  });
  for (const token of tokens) {
    if (token.kind !== 'option') continue;
    const { name, rawName, value, inlineValue } = token;
    if (!Object.hasOwn(FLAGS, name)) {
      const known = Object.keys(FLAGS).map((each) => `--${each}`);
      const hint = /^-\d/.test(rawName)
        ? 'Put "--" before an argument that starts with a dash.'
        : suggest(rawName, known);
      throw new UsageError(`Unknown option ${quote(rawName)}. ${hint}`);
    }
    if (FLAGS[name as keyof Flags].type === 'boolean') {
      if (value !== undefined) throw new UsageError(`${rawName} takes no value.`);
    } else if (!value || (!inlineValue && value.startsWith('-'))) {
      throw new UsageError(`${rawName} needs the path of a file.`);
    }
  }
  if (values.config && values.module) throw new UsageError('Give either --config or --module.');
  return { words: positionals, flags: values as Flags };
}

export function refuseArguments(command: string, args: readonly string[]): void {
  if (args.length === 0) return;
  throw new UsageError(
    `"${command}" takes no arguments, but got ${quote(args[0])}. See "hoard --help".`,
  );
}
