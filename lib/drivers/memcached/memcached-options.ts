import {
  checkCount,
  checkOptionNames,
  checkType,
  invalidOption,
} from '../../core/checks/options.js';
import { ConfigurationError } from '../../core/errors.js';
import type { ClientSettings } from './memcached-client.js';
import { isNamespace } from './memcached-items.js';

const MOVES_KEYS =
  "it moves a dead server's keys to another, so invalidated values would come back with the server";

const REFUSED = {
  failOverServers: MOVES_KEYS,
  remove: MOVES_KEYS,
  redundancy: 'it changes copies on other servers without waiting to hear that it worked',
};

const SETTINGS = 'algorithm compatibility debug idle maxValue namespace timeout'.split(' ');
const OTHERS = (
  'factor failures failuresTimeout keyCompression maxExpiration maxKeySize maxTimeout ' +
  'maxQueueSize minTimeout poolSize randomize reconnect retries retry'
).split(' ');

export function checkClientOptions(options: unknown): asserts options is Partial<ClientSettings> {
  checkOptionNames(options, [...SETTINGS, ...OTHERS, ...Object.keys(REFUSED)], 'memcached');
  const given = options as Record<string, unknown>;
  for (const [name, reason] of Object.entries(REFUSED)) {
    const value = given[name];
    if (Array.isArray(value) ? value.length > 0 : value) {
      throw new ConfigurationError(`Leave out the memcached option "${name}": ${reason}.`);
    }
  }
  for (const name of ['maxValue', 'timeout']) checkCount(name, given[name]);
  if (given.idle !== 0) checkCount('idle', given.idle);
  checkType('debug', given.debug, 'boolean');
  checkType('compatibility', given.compatibility, 'string');
  if (given.namespace !== undefined && !isNamespace(given.namespace)) {
    const expected = 'up to 64 ASCII characters without spaces, "$" or "~"';
    throw invalidOption('namespace', expected, given.namespace);
  }
}

/** The package keeps its options as properties of the client. */
export function optionsOf(client: object): object {
  const names = [...SETTINGS, ...Object.keys(REFUSED)];
  return Object.fromEntries(Object.entries(client).filter(([name]) => names.includes(name)));
}
