import type { CanActivate, ModuleMetadata, Type } from '@nestjs/common';
import {
  checkList,
  checkOptionNames,
  checkType,
  invalidOption,
} from '../../core/checks/options.js';
import type { PoolClass } from '../../core/pools/abstract-pool.js';
import { type Guard, readGuards } from './dashboard-guards.js';

export interface HoardDashboardOptions {
  /** Where the page is served, below any global prefix. Default `'hoard'`. */
  readonly path?: string;
  /** Who may see it. `'none'` serves it to all who get past the app's global guards. */
  readonly guards: readonly (Type<CanActivate> | CanActivate)[] | 'none';
  /** With `false` it can clear a pool, delete a key and invalidate a tag. Default `true`. */
  readonly readOnly?: boolean;
  /** Pools whose keys are secrets, such as tokens or email addresses. Their child pools are included. */
  readonly hideKeys?: readonly (string | PoolClass)[];
  /** The modules that export what the guards inject. */
  readonly imports?: ModuleMetadata['imports'];
}

export interface DashboardSettings extends Required<HoardDashboardOptions> {
  readonly guards: readonly Guard[];
}

/** Free of what Express or Fastify would read as a pattern, and of `.` and `..`. */
const PLAIN_SEGMENT = /^(?!\.\.?$)[\w.~-]+$/;

export function readDashboardOptions(
  options: Partial<HoardDashboardOptions> = {},
): DashboardSettings {
  checkOptionNames(
    options,
    ['path', 'guards', 'readOnly', 'hideKeys', 'imports'],
    'HoardDashboardModule.register',
  );
  const { path = 'hoard', guards, readOnly = true, hideKeys = [], imports = [] } = options;
  checkType('readOnly', readOnly, 'boolean');
  checkList('hideKeys', hideKeys);
  checkList('imports', imports);
  return { path: readPath(path), guards: readGuards(guards), readOnly, hideKeys, imports };
}

function readPath(given: string): string {
  checkType('path', given, 'string');
  const path = given.replace(/^\/|\/$/g, '');
  if (path.split('/').every((segment) => PLAIN_SEGMENT.test(segment))) return path;
  throw invalidOption('path', 'a path of letters, digits and "-_.~", such as "admin/cache"', given);
}
