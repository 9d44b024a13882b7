import { quote } from '../core/checks/describe.js';
import { ScriptError } from '../core/errors.js';
import { decodeScript, LINE_BREAK } from './decode-script.js';
import { orderTargets } from './order-targets.js';
import { parseCommand, VERBS } from './parse-command.js';
import { Scanner } from './scanner.js';
import { at, DEFAULT_TARGET, type Script, type Target } from './script.js';

const TARGET_NAME = /^[\p{L}\p{N}_][\p{L}\p{M}\p{N}_./-]{0,127}$/u;

/** Throws `ScriptError` for any mistake that shows without a configuration. */
export function parseScript(source: string | Uint8Array, file: string): Script {
  const targets = new Map<string, Target>();
  let current: Target | undefined;
  const begin = (target: Target): Target => {
    const earlier = targets.get(target.name);
    if (earlier) throw definedTwice(earlier);
    targets.set(target.name, target);
    return target;
  };

  decodeScript(source, file)
    .split(LINE_BREAK)
    .forEach((text, index) => {
      const line = index + 1;
      const scanner = Scanner.ofLine(text);
      if (!scanner.next()) return;
      at(file, line, () => {
        if (/^\S/.test(text)) {
          current = begin(parseTarget(text, line));
          return;
        }
        const command = parseCommand(scanner.name('a command', ''), scanner);
        current ??= begin({ name: DEFAULT_TARGET, line, dependencies: [], commands: [] });
        current.commands.push({ command, line });
      });
    });
  const script = { file, targets };
  orderTargets(script, [...targets.keys()]);
  return script;
}

function parseTarget(text: string, line: number): Target {
  const [content] = text.normalize().split('#', 1);
  const colon = content.indexOf(':');
  const name = content.slice(0, colon).trim();
  if (colon < 0 || !TARGET_NAME.test(name)) {
    const isCommand = VERBS.includes(content.split(/\s/, 1)[0].toLowerCase());
    throw new ScriptError(
      isCommand
        ? 'A command must be indented.'
        : `${quote(content.trim())} is not a target. Write "name:" and any dependencies, with ` +
            'letters, digits and "_./-" in the name; or indent it if it is a command.',
    );
  }
  const dependencies = content
    .slice(colon + 1)
    .split(/[\s,]+/)
    .filter(Boolean);
  return { name, line, dependencies, commands: [] };
}

function definedTwice({ name, line, commands }: Target): ScriptError {
  const why = commands[0]?.line === line ? ', since commands before any target belong to it' : '';
  return new ScriptError(
    `The target ${quote(name)} is defined twice; first on line ${line}${why}. Merge or rename them.`,
  );
}
