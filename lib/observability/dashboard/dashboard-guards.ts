import { type CanActivate, Scope, type Type } from '@nestjs/common';
import type { ModuleRef } from '@nestjs/core';
import { invalidOption } from '../../core/checks/options.js';
import { ConfigurationError } from '../../core/errors.js';

/** Early versions of Nest 11 pass over a guard that they cannot use, and leave the dashboard open. */

export type Guard = Type<CanActivate> | CanActivate;

export function readGuards(given: readonly Guard[] | 'none' = []): readonly Guard[] {
  if (given === 'none') return [];
  if (!Array.isArray(given)) throw invalidOption('guards', 'an array of guards, or "none"', given);
  if (given.length === 0) {
    throw new ConfigurationError(
      'HoardDashboardModule.register needs "guards", since the dashboard shows keys. Pass ' +
        "guards: [AdminGuard], or guards: 'none' if something else keeps strangers out.",
    );
  }
  const guards = [...(given as readonly Guard[])];
  guards.forEach((guard, index) => checkGuard(guard, `guards[${index}]`));
  return guards;
}

/** A class may set `canActivate` in its constructor, so this waits until Nest has made them. */
export function checkGuardClasses(guards: readonly Guard[], moduleRef: ModuleRef): void {
  for (const guard of guards) {
    if (typeof guard !== 'function' || canActivate(guard.prototype)) continue;
    const isSingleton = moduleRef.introspect(guard).scope === Scope.DEFAULT;
    if (isSingleton && canActivate(moduleRef.get(guard))) continue;
    throw new ConfigurationError(
      `The dashboard's guard ${guard.name} has no method "canActivate", so it cannot keep anyone ` +
        'out. Pass a class that has one; in a scoped guard it cannot be a property.',
    );
  }
}

function checkGuard(guard: unknown, option: string): void {
  if (typeof guard === 'function' ? !guard.prototype : !canActivate(guard)) {
    throw invalidOption(option, 'a class or an object with "canActivate"', guard);
  }
  if (typeof guard === 'function' && !guard.name) {
    throw new ConfigurationError(
      `Option "${option}" is a class without a name, which early versions of Nest 11 pass ` +
        'over. Name it, or wrap it in mixin().',
    );
  }
}

function canActivate(guard: unknown): boolean {
  return typeof (guard as Partial<CanActivate> | undefined)?.canActivate === 'function';
}
