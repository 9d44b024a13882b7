import type { ModulesContainer } from '@nestjs/core';
import { isObservable, lastValueFrom } from 'rxjs';
import { within } from '../../core/clock.js';
import { ConfigurationError } from '../../core/errors.js';
import type { CacheManager } from '../../core/pools/cache-manager.js';
import { interceptorsFor } from '../decorators/binding.js';
import { findProviders } from '../startup/caching-providers.js';
import { type WarmingMethod, warmingMethodsOf } from './cache-warm.decorator.js';
import { follow } from './warm-schedule.js';

/** Instances that start within this time of the first share its round. */
const BOOT_ROUND = { id: 'boot', lasts: 30_000 };
const LONGEST_BOOT_WAIT = 30_000;
/** How far apart the clocks of two instances may be before both run a scheduled round. */
const CLOCK_TOLERANCE = 5 * 60_000;

interface AppWarmer extends WarmingMethod {
  readonly name: string;
  readonly manager: CacheManager;
  readonly type: unknown;
  /** A class that several modules provide has an instance in each. */
  readonly instances: object[];
}

/** The `@CacheWarm` methods of one app, with their schedules. */
export class AppWarmers {
  private readonly all: AppWarmer[] = [];
  private readonly stops: (() => void)[] = [];

  register(modules: ModulesContainer, managers: readonly CacheManager[]): void {
    for (const provider of findProviders(modules, warmingMethodsOf)) {
      const { sample, type } = provider;
      for (const method of provider.methods) {
        const name = method.name ?? `${type.name}.${String(method.property)}`;
        if (provider.isTransient || provider.isPerRequest()) {
          throw new ConfigurationError(
            `The warmer ${name} is in a request-scoped or transient provider, which has no ` +
              'instance to run it on. Move it to a singleton.',
          );
        }
        const manager = interceptorsFor(sample)?.manager ?? managers[0];
        this.add({ ...method, name, manager, type, instances: [sample] });
      }
    }
  }

  /** Resolves when the boot round is over, or has held the app up for long enough. */
  async start(): Promise<void> {
    await Promise.all(
      this.all.map(async ({ name, manager, onBoot, schedule }) => {
        const { clock } = manager.stores.settings;
        const onDue = (due: number): void => {
          void manager.warmers.takePart(name, { id: String(due), lasts: CLOCK_TOLERANCE });
        };
        if (schedule) this.stops.push(follow(schedule, clock, onDue));
        if (onBoot)
          await within(clock, LONGEST_BOOT_WAIT, manager.warmers.takePart(name, BOOT_ROUND));
      }),
    );
  }

  stop(): void {
    for (const stop of this.stops.splice(0)) stop();
  }

  private add(warmer: AppWarmer): void {
    const { name, manager, type, property, instances } = warmer;
    const same = this.all.find(
      (each) => each.type === type && each.property === property && each.manager === manager,
    );
    if (same) return void same.instances.push(...instances);
    manager.warmers.add(name, async () => {
      for (const instance of instances) await call(instance, property);
    });
    this.all.push(warmer);
  }
}

function call(instance: object, property: string | symbol): unknown {
  const result: unknown = Reflect.apply(Reflect.get(instance, property), instance, []);
  return isObservable(result) ? lastValueFrom(result, { defaultValue: undefined }) : result;
}
