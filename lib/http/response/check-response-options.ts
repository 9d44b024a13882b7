import { types } from 'node:util';
import { checkKey } from '../../core/checks/keys.js';
import { checkOptionNames, checkType, invalidOption } from '../../core/checks/options.js';
import { ConfigurationError } from '../../core/errors.js';
import { DEFAULT_POLICY, ENTRY_OPTION_NAMES } from '../../core/pools/entry-options.js';
import { nameOfPool } from '../../core/pools/pool-definition.js';
import { fixedPolicy } from '../../nest/interceptors/fixed-policy.js';
import type { CacheResponseOptions } from './response-options.js';

const OPTION_NAMES = [
  ...ENTRY_OPTION_NAMES.filter((name) => name !== 'whileLoading'),
  'pool',
  'namespace',
  'key',
  'vary',
  'user',
  'public',
  'when',
];
const HEADER_NAME = /^[\w!#$%&'*+.^`|~-]+$/;

/** `owner` is such as `@CacheResponse on Users.find`. */
export function checkResponseOptions(options: CacheResponseOptions, owner: string): void {
  checkOptionNames(options, OPTION_NAMES, owner);
  // A circular import leaves the class undefined, which must not mean the default pool.
  if ('pool' in options) nameOfPool(options.pool as string);
  for (const name of ['key', 'namespace'] as const) {
    const given = options[name];
    if (given !== undefined && typeof given !== 'function') checkKey(given, name);
  }
  for (const name of ['user', 'when', 'unless', 'resultTags'] as const) {
    checkType(name, options[name], 'function');
  }
  checkType('public', options.public, 'boolean');
  for (const [name, given] of Object.entries(options)) {
    if (!types.isAsyncFunction(given)) continue;
    throw new ConfigurationError(
      `Option "${name}" of ${owner} cannot be async. Await things in a guard, and leave the ` +
        'result on the request.',
    );
  }
  for (const name of options.vary === undefined ? [] : [options.vary].flat()) {
    if (typeof name === 'string' && name !== '*' && HEADER_NAME.test(name)) continue;
    throw invalidOption('vary', 'the name of a request header, or an array of them', name);
  }
  if (options.public && options.user) {
    throw new ConfigurationError(
      `${owner} has both "public" and "user". Keep "user" if the response depends on who asks.`,
    );
  }
  fixedPolicy(DEFAULT_POLICY, options);
}
