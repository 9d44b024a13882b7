import { quote } from '../core/checks/describe.js';
import { suggest } from '../core/checks/nearest.js';
import { ScriptError } from '../core/errors.js';
import type { Scanner } from './scanner.js';
import type { Address, Command } from './script.js';

export const VERBS = ['drop', 'invalidate', 'prune', 'warm'];

export function parseCommand(word: string, rest: Scanner): Command {
  const verb = word.toLowerCase();
  switch (verb) {
    case 'drop':
      if (!rest.next()) throw new ScriptError('"drop" needs a pool, or pool:key.');
      return { verb, addresses: parseAddresses(rest) };
    case 'invalidate': {
      if (!rest.next()) throw new ScriptError('"invalidate" needs at least one tag.');
      const lists: string[][] = [];
      while (rest.next()) lists.push(rest.list('tag'));
      return { verb, tags: lists.flat() };
    }
    case 'prune': {
      const [address, more] = parseAddresses(rest);
      if (!more && !address?.keys.length) return { verb, address };
      throw new ScriptError('"prune" takes one pool, or none for all; and no keys.');
    }
    case 'warm': {
      const name = rest.next() ? rest.name('the name of a warmer', '') : undefined;
      if (!rest.next()) return { verb, name };
      throw new ScriptError('"warm" takes one name, or none for all. Quote a name with spaces.');
    }
    default: {
      const hint = word.includes(':') ? 'A target must not be indented.' : suggest(word, VERBS);
      throw new ScriptError(`Unknown command ${quote(word)}. ${hint}`);
    }
  }
}

export function parseAddresses(scanner: Scanner): Address[] {
  const addresses: Address[] = [];
  while (scanner.next()) {
    const pool = scanner.name('a pool, as in pool:key with no space before the colon', '/:,');
    const namespaces: string[] = [];
    while (scanner.take('/')) namespaces.push(scanner.name('a namespace after the slash', '/:,'));
    const keys = scanner.take(':') ? scanner.list('key', ' after the colon, with no space') : [];
    if (scanner.take(',')) throw new ScriptError('Pools are separated by spaces, not commas.');
    addresses.push({ pool, namespaces, keys });
  }
  return addresses;
}
