import { describe, quote } from '../checks/describe.js';
import { checkOptionNames, checkType } from '../checks/options.js';
import { ConfigurationError } from '../errors.js';
import { AbstractPool, type PoolClass } from './abstract-pool.js';
import {
  DEFAULT_POLICY,
  ENTRY_DEFAULT_NAMES,
  type EntryDefaults,
  withOptions,
} from './entry-options.js';

export interface PoolOptions extends EntryDefaults {
  /** The last segment of the pool's name. By default the class's name in snake case. */
  name?: string;
  /** One of the manager's `stores`. By default the parent pool's, or the default store. */
  store?: string;
  /** `false` makes every read a miss and stores nothing. */
  enabled?: boolean;
}

/** A pool without a class. Dots in its name nest it: `'catalog.search'`. */
export interface NamedPoolOptions extends PoolOptions {
  name: string;
}

export type PoolSpec = PoolClass | NamedPoolOptions;

export interface PoolDefinition {
  /** The full name. */
  readonly name: string;
  readonly type?: PoolClass;
  /** Unset for a pool that is only named as another's ancestor. */
  readonly options?: PoolOptions;
}

export const DEFAULT_POOL = 'default';

const OPTIONS = Symbol.for('nestjs-hoard.pool-options');
const OPTION_NAMES = [...ENTRY_DEFAULT_NAMES, 'name', 'store', 'enabled'];
const SEGMENT = /^[\p{L}\p{M}\p{N}_$-]{1,128}$/u;

/** Gives a pool class its options, which its child pools inherit. */
export function Pool(options: PoolOptions = {}): (target: PoolClass) => void {
  if (typeof options === 'function') {
    throw new ConfigurationError('@Pool needs its parentheses: write @Pool().');
  }
  return (target) => {
    checkPoolClass(target);
    checkPoolOptions(options, `@Pool on ${target.name}`);
    if (options.name !== undefined) checkSegment(options.name);
    Object.defineProperty(target, OPTIONS, { value: { ...options } });
  };
}

/** The pool that a class or an option object stands for, after its ancestors. */
export function definitionsOf(spec: PoolSpec): PoolDefinition[] {
  if (typeof spec === 'object' && spec !== null) return definitionsOfNamed(spec);
  checkPoolClass(spec);
  const parent = Object.getPrototypeOf(spec) as PoolClass;
  const ancestors = parent === AbstractPool ? [] : definitionsOf(parent);
  const options = Object.getOwnPropertyDescriptor(spec, OPTIONS)?.value as PoolOptions | undefined;
  const segment = checkSegment(options?.name ?? snakeCase(spec.name));
  const name =
    ancestors.length > 0 ? `${ancestors[ancestors.length - 1].name}.${segment}` : segment;
  return [...ancestors, { name, type: spec, options: options ?? {} }];
}

export function nameOfPool(pool: string | PoolClass): string {
  return typeof pool === 'string' ? pool : (definitionsOf(pool).at(-1) as PoolDefinition).name;
}

function definitionsOfNamed(options: NamedPoolOptions): PoolDefinition[] {
  checkPoolOptions(options, `pool ${describe(options.name)}`);
  checkType('name', options.name ?? null, 'string');
  const segments = options.name.split('.').map(checkSegment);
  return segments.map((_, index) => {
    const name = segments.slice(0, index + 1).join('.');
    return name === options.name ? { name, options: { ...options } } : { name };
  });
}

function checkPoolClass(type: unknown): void {
  if (typeof type === 'function' && type.prototype instanceof AbstractPool) return;
  const given = typeof type === 'function' ? `the class ${quote(type.name)}` : describe(type);
  const hint = type === undefined ? ' A circular import can leave a class undefined.' : '';
  throw new ConfigurationError(
    `A pool must be a class that extends AbstractPool, or { name }; not ${given}.${hint}`,
  );
}

function checkPoolOptions(options: PoolOptions, owner: string): void {
  checkOptionNames(options, OPTION_NAMES, owner);
  checkType('name', options.name, 'string');
  checkType('store', options.store, 'string');
  checkType('enabled', options.enabled, 'boolean');
  withOptions(DEFAULT_POLICY, options);
}

function checkSegment(segment: string): string {
  if (SEGMENT.test(segment)) return segment;
  throw new ConfigurationError(
    `${quote(segment)} cannot be part of a pool's name. Use 1 to 128 letters, digits, "_" or "-"; ` +
      'for any other text, use a namespace.',
  );
}

function snakeCase(name: string): string {
  return name
    .replace(/(?<=[\p{Ll}\p{N}])(?=\p{Lu})|(?<=\p{Lu})(?=\p{Lu}\p{Ll})/gu, '_')
    .toLowerCase();
}
