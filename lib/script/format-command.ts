import { printable } from '../core/checks/describe.js';
import { hasOpenBracket } from './scanner.js';
import type { Address, Command } from './script.js';

/** A command as a script would have it, on one line. */
export function formatCommand(command: Command): string {
  return [command.verb, ...argumentsOf(command)].join(' ');
}

export function formatAddress({ pool, namespaces, keys }: Address): string {
  const place = [pool, ...namespaces.map((name) => formatName(name, /[/:]/))].join('/');
  return keys.length === 0 ? place : `${place}:${formatList(keys)}`;
}

export function formatList(names: readonly string[]): string {
  return names.map((name) => formatName(name)).join(',');
}

function argumentsOf(command: Command): string[] {
  switch (command.verb) {
    case 'drop':
      return command.addresses.map(formatAddress);
    case 'invalidate':
      return [formatList(command.tags)];
    case 'prune':
      return command.address ? [formatAddress(command.address)] : [];
    case 'warm':
      return command.name === undefined ? [] : [formatName(command.name)];
  }
}

function formatName(name: string, alsoSpecial?: RegExp): string {
  const isPlain =
    !/[\s,#\p{Cc}\u200b\u2060]|(?:^|:)["'“‘]/u.test(name) &&
    !alsoSpecial?.test(name) &&
    !hasOpenBracket(name);
  return printable(isPlain ? name : quoted(name)).replaceAll('\n', '\\n');
}

/** There are no escapes, so a name with both kinds of quote is written in adjoining pieces. */
function quoted(name: string): string {
  if (name.includes('"') && !name.includes("'")) return `'${name}'`;
  return `"${name.replaceAll('"', `"'"'"`)}"`;
}
