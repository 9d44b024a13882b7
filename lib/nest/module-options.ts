import type { FactoryProvider, ModuleMetadata, Provider, Type } from '@nestjs/common';
import { checkList, checkOptionNames, checkType } from '../core/checks/options.js';
import { ConfigurationError } from '../core/errors.js';
import type { HoardOptions } from '../core/pools/hoard-options.js';
import type { PoolSpec } from '../core/pools/pool-definition.js';
import { OPTIONS } from './tokens.js';

export interface HoardModuleOptions extends HoardOptions {
  /** `false` offers the providers only to the modules that import this one. */
  isGlobal?: boolean;
}

export interface HoardOptionsFactory {
  createHoardOptions(): HoardOptions | Promise<HoardOptions>;
}

export interface HoardModuleAsyncOptions {
  /** `false` offers the providers only to the modules that import this one. */
  isGlobal?: boolean;
  /** The pools to inject. They stand beside the factory, because Nest must know them first. */
  pools?: readonly PoolSpec[];
  imports?: ModuleMetadata['imports'];
  inject?: FactoryProvider['inject'];
  useFactory?: (...injected: never[]) => HoardOptions | Promise<HoardOptions>;
  useClass?: Type<HoardOptionsFactory>;
  useExisting?: Type<HoardOptionsFactory>;
}

const SOURCES = ['useFactory', 'useClass', 'useExisting'] as const;

export function asyncOptionProviders(options: HoardModuleAsyncOptions): Provider[] {
  checkOptionNames(options, ['isGlobal', 'pools', 'imports', 'inject', ...SOURCES], 'forRootAsync');
  checkList('inject', options.inject);
  for (const source of SOURCES) checkType(source, options[source], 'function');
  if (SOURCES.filter((source) => options[source]).length !== 1) {
    throw new ConfigurationError(
      'forRootAsync needs exactly one of "useFactory", "useClass" and "useExisting".',
    );
  }
  const { useFactory, useClass, useExisting, inject } = options;
  if (useFactory) {
    return [{ provide: OPTIONS, useFactory: useFactory as FactoryProvider['useFactory'], inject }];
  }
  const type = (useClass ?? useExisting) as Type<HoardOptionsFactory>;
  const provider = { provide: OPTIONS, useFactory: askForOptions, inject: [type] };
  return useClass ? [useClass, provider] : [provider];
}

function askForOptions(factory: HoardOptionsFactory): HoardOptions | Promise<HoardOptions> {
  if (typeof factory.createHoardOptions === 'function') return factory.createHoardOptions();
  throw new ConfigurationError(
    `${factory.constructor.name} needs a method createHoardOptions() to serve forRootAsync.`,
  );
}
