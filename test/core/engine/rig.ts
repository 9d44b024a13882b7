import { CacheManager } from '../../../lib/core/pools/cache-manager.js';
import type { HoardOptions } from '../../../lib/core/pools/hoard-options.js';
import { type Link, SimulatedStore, type StoreCall } from '../../simulation/simulated-store.js';
import { VirtualClock } from '../../support/virtual-clock.js';

/** A link that answers at once, unless the test says otherwise. */
export class ScriptedLink implements Link {
  readonly atomic = true;
  readonly calls: StoreCall[] = [];
  /** Awaited before the store sees a call, and before the caller sees the reply. */
  onRequest?: (call: StoreCall) => unknown;
  onReply?: (call: StoreCall) => unknown;

  async carry<T>(call: StoreCall, steps: (() => T)[]): Promise<T[]> {
    this.calls.push(call);
    await this.onRequest?.(call);
    const results = steps.map((step) => step());
    await this.onReply?.(call);
    return results;
  }

  /** From now on no call reaches the store, or is answered. */
  cut(): void {
    this.onRequest = never;
  }
}

export function never(): Promise<never> {
  return new Promise(() => undefined);
}

/** One store in virtual time. `start` adds a process that uses it. */
export function createRig() {
  const clock = new VirtualClock();
  const store = new SimulatedStore(clock);
  const start = (options: HoardOptions = {}) => {
    const link = new ScriptedLink();
    const logged: string[] = [];
    const errors: unknown[] = [];
    const log = (line: string) => logged.push(line);
    const manager = new CacheManager(
      { logger: { warn: log, error: log }, ...options },
      { clock, resolveStore: () => store.recipe(link) },
    );
    manager.on('error', ({ error }) => errors.push(error));
    return { manager, pool: manager.getPool<any>(), link, logged, errors };
  };
  /** The result of `work`, and the virtual milliseconds that it took. */
  const timed = async <T>(work: Promise<T>) => {
    const began = clock.now();
    const value = await clock.finish(work);
    return { value, took: clock.now() - began };
  };
  return { clock, store, start, timed };
}
