import { checkKey } from '../../core/checks/keys.js';
import { checkOptionNames, checkType } from '../../core/checks/options.js';
import { checkInstanceMethod, naming } from '../decorators/decorator-errors.js';
import { readSchedule, type Schedule, type ScheduleOptions } from './warm-schedule.js';

export interface CacheWarmOptions extends ScheduleOptions {
  /** For `manager.warm(name)` and the `warm` command. By default `Class.method`. */
  name?: string;
  /** Runs it while the app starts. */
  onBoot?: boolean;
}

export interface WarmingMethod extends Pick<CacheWarmOptions, 'name' | 'onBoot'> {
  readonly property: string | symbol;
  readonly schedule: Schedule | undefined;
}

const WARMING_METHODS = Symbol.for('nestjs-hoard.warming-methods');

/** Makes a method a warmer. Of the app's instances, one runs each round. */
export function CacheWarm<M extends () => PromiseLike<unknown>>(
  options: CacheWarmOptions = {},
): (target: object, property: string | symbol, descriptor: TypedPropertyDescriptor<M>) => void {
  return (prototype, property, descriptor) => {
    const owner = checkInstanceMethod('@CacheWarm', prototype, property, descriptor);
    const schedule = naming(owner, () => {
      checkOptionNames(options, ['name', 'onBoot', 'every', 'cron', 'timeZone'], owner);
      checkType('name', options.name, 'string');
      if (options.name !== undefined) checkKey(options.name, 'name');
      checkType('onBoot', options.onBoot, 'boolean');
      return readSchedule(options);
    });
    const others = warmingMethodsOf(prototype).filter((each) => each.property !== property);
    const method = { property, schedule, name: options.name, onBoot: options.onBoot };
    Reflect.defineMetadata(WARMING_METHODS, [...others, method], prototype);
  };
}

/** Inherited ones too. */
export function warmingMethodsOf(instance: object): WarmingMethod[] {
  return (Reflect.getMetadata(WARMING_METHODS, instance) ?? []) as WarmingMethod[];
}
