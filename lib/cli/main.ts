import { existsSync, readFileSync, realpathSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { messageOf, quote } from '../core/checks/describe.js';
import { suggest } from '../core/checks/nearest.js';
import { ConfigurationError, InvalidKeyError, ScriptError } from '../core/errors.js';
import { VERBS } from '../script/parse-command.js';
import { parseCall, UsageError } from './call.js';
import { check } from './commands/check.js';
import { exportEntries } from './commands/export.js';
import { get } from './commands/get.js';
import { importEntries } from './commands/import.js';
import { init } from './commands/init.js';
import { keys } from './commands/keys.js';
import { pools } from './commands/pools.js';
import { clear, runCommand, runTargets } from './commands/run.js';
import { stats } from './commands/stats.js';
import { targets } from './commands/targets.js';
import { findScript } from './files.js';
import { HELP } from './help.js';
import { type CliCommand, CommandFailure, Session } from './session.js';
import { Terminal } from './terminal.js';

const COMMANDS: ReadonlyMap<string, CliCommand> = new Map<string, CliCommand>([
  ...VERBS.map((verb) => [verb, runCommand(verb)] as const),
  ...Object.entries({ run: runTargets, clear, init, targets, pools, keys, get, stats }),
  ['check', (args, session) => check(args, session, COMMANDS)],
  ['export', exportEntries],
  ['import', importEntries],
]);
const MISTAKES = [UsageError, ScriptError, ConfigurationError, InvalidKeyError];

/** Resolves to the exit code, once all output has been written. */
export async function main(args: string[]): Promise<number> {
  const end = args.indexOf('--');
  const terminal = new Terminal((end < 0 ? args : args.slice(0, end)).includes('--json'));
  let session: Session | undefined;
  try {
    const { words, flags } = parseCall(args);
    session = new Session(flags, terminal);
    await dispatch(words, session);
    return 0;
  } catch (error) {
    const isMistake = MISTAKES.some((type) => error instanceof type);
    const failure = error instanceof CommandFailure ? error : undefined;
    const message = failure?.message ?? messageOf(error);
    terminal.warn(message);
    terminal.json({ ok: false, error: message, ...failure?.result });
    return isMistake ? 2 : 1;
  } finally {
    await session?.close().catch((error: unknown) => terminal.warn(messageOf(error)));
    await terminal.flush();
  }
}

async function dispatch(words: readonly string[], session: Session): Promise<void> {
  const { flags, terminal } = session;
  const [name, ...args] = words;
  if (flags.version) {
    const version = ownVersion();
    terminal.line(version);
    return terminal.json({ ok: true, version });
  }
  if (flags.help) return showHelp(terminal);
  if (name === undefined) throw new UsageError('Give a command or a target. See "hoard --help".');
  const script = COMMANDS.has(name) ? undefined : await findScript(flags.file);
  if (script?.targets.has(name.normalize())) return runTargets(words, session);
  const command = COMMANDS.get(name.toLowerCase());
  if (command) return command(args, session);
  if (name === 'help') return showHelp(terminal);
  const nearest = suggest(name, [...(script?.targets.keys() ?? []), ...COMMANDS.keys()]);
  throw new UsageError(
    script
      ? `${script.file}: There is no target or command ${quote(name)}. ${nearest}`
      : `There is no command ${quote(name)}, and no hoard.txt to have it as a target. ${nearest}`,
  );
}

function showHelp(terminal: Terminal): void {
  terminal.line(HELP);
  terminal.json({ ok: true, help: HELP });
}

function ownVersion(): string {
  let folder = dirname(realpathSync(process.argv[1]));
  while (!existsSync(join(folder, 'package.json'))) folder = dirname(folder);
  const manifest = readFileSync(join(folder, 'package.json'), 'utf8');
  return (JSON.parse(manifest) as { version: string }).version;
}
