import { checkKey, checkOneOrMany } from '../../core/checks/keys.js';
import { checkOptionNames, checkType } from '../../core/checks/options.js';
import { ConfigurationError } from '../../core/errors.js';
import { DEFAULT_POLICY, ENTRY_OPTION_NAMES } from '../../core/pools/entry-options.js';
import { nameOfPool } from '../../core/pools/pool-definition.js';
import { fixedPolicy } from '../interceptors/fixed-policy.js';
import type { MethodOptions } from '../interceptors/method-call.js';

/** Each check runs when its class is defined; `owner` is such as `@Cacheable on Users.find`. */

const COMMON_NAMES = ['pool', 'key', 'namespace', 'when', 'observable'];

export function checkStoringOptions(options: MethodOptions, owner: string): void {
  checkCommonOptions(options, ENTRY_OPTION_NAMES, owner);
  if (isFixed(options.key)) checkKey(options.key);
  checkType('unless', options.unless, 'function');
  fixedPolicy(DEFAULT_POLICY, options);
}

export function checkPutOptions(options: MethodOptions, owner: string): void {
  checkStoringOptions(options, owner);
  if (options.key === undefined) {
    throw new ConfigurationError(`${owner} needs a "key": the one that its readers use.`);
  }
}

export function checkEvictOptions(options: MethodOptions, owner: string): void {
  checkCommonOptions(options, ['tags', 'resultTags', 'all', 'before'], owner);
  const { key, tags, resultTags, all, before } = options;
  if (isFixed(key)) checkOneOrMany(key, 'key');
  if (isFixed(tags)) checkOneOrMany(tags, 'tag');
  checkType('all', all, 'boolean');
  checkType('before', before, 'boolean');
  if (key === undefined && tags === undefined && !resultTags && !all) {
    throw new ConfigurationError(
      `${owner} evicts nothing. Give it "key", "tags", "resultTags" or "all: true".`,
    );
  }
}

function checkCommonOptions(options: MethodOptions, names: readonly string[], owner: string): void {
  checkOptionNames(options, [...COMMON_NAMES, ...names], owner);
  // A circular import leaves the class undefined, which must not mean the default pool.
  if ('pool' in options) nameOfPool(options.pool as string);
  if (isFixed(options.namespace)) checkKey(options.namespace, 'namespace');
  checkType('when', options.when, 'function');
  checkType('resultTags', options.resultTags, 'function');
  checkType('observable', options.observable, 'boolean');
}

function isFixed(option: unknown): boolean {
  return option !== undefined && typeof option !== 'function';
}
