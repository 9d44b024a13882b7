import type { CanActivate, ModuleMetadata, Type } from '@nestjs/common';
import {
  checkList,
  checkOptionNames,
  checkType,
  invalidOption,
} from '../../core/checks/options.js';
import { ConfigurationError } from '../../core/errors.js';
import type { PoolClass } from '../../core/pools/abstract-pool.js';

export interface HoardDashboardOptions {
  /** Where the page is served, below any global prefix. Default `'hoard'`. */
  readonly path?: string;
  /** Who may see it. `'none'` serves it to all who get past the app's global guards. */
  readonly guards: readonly (Type<CanActivate> | CanActivate)[] | 'none';
  /** With `false` it can clear a pool, delete a key and invalidate a tag. Default `true`. */
  readonly readOnly?: boolean;
  /** Pools whose keys are secrets, such as session ids. Their child pools are included. */
  readonly hideKeys?: readonly (string | PoolClass)[];
  /** The modules that export what the guards inject. */
  readonly imports?: ModuleMetadata['imports'];
}

export interface DashboardSettings extends Required<HoardDashboardOptions> {
  readonly guards: Exclude<HoardDashboardOptions['guards'], 'none'>;
}

const OWNER = 'HoardDashboardModule.register';
/** Free of what Express or Fastify would read as a pattern, and of `.` and `..`. */
const PLAIN_SEGMENT = /^(?!\.\.?$)[\w.~-]+$/;

export function readDashboardOptions(
  options: Partial<HoardDashboardOptions> = {},
): DashboardSettings {
  checkOptionNames(options, ['path', 'guards', 'readOnly', 'hideKeys', 'imports'], OWNER);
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

function readGuards(given: HoardDashboardOptions['guards'] = []): DashboardSettings['guards'] {
  if (given === 'none') return [];
  if (!Array.isArray(given)) throw invalidOption('guards', 'an array of guards, or "none"', given);
  if (given.length === 0) {
    throw new ConfigurationError(
      `${OWNER} needs "guards", since the dashboard shows keys. Pass guards: [AdminGuard], or ` +
        "guards: 'none' if something else keeps strangers out.",
    );
  }
  given.forEach((guard: unknown, index) => {
    // A class may set `canActivate` in its constructor, where it cannot be seen yet.
    if (typeof guard === 'function' ? guard.prototype : Object(guard).canActivate) return;
    throw invalidOption(`guards[${index}]`, 'a class or an object with "canActivate"', guard);
  });
  return [...given];
}
