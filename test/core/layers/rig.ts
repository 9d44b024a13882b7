import type { BusMessage, DriverRecipe } from '../../../lib/core/driver.js';
import { CacheManager } from '../../../lib/core/pools/cache-manager.js';
import type { HoardOptions } from '../../../lib/core/pools/hoard-options.js';
import { layeredDriver } from '../../../lib/drivers/layered-driver.js';
import { memoryDriver } from '../../../lib/drivers/memory/memory-driver.js';
import { SimulatedBus } from '../../simulation/simulated-bus.js';
import { SimulatedStore } from '../../simulation/simulated-store.js';
import type { Layer } from '../../simulation/scenarios.js';
import { VirtualClock } from '../../support/virtual-clock.js';
import { ScriptedLink } from '../engine/rig.js';

export function refuse(): never {
  throw new Error('refused');
}

export const entriesIn = (store: SimulatedStore) =>
  store.keys().filter((key) => store.get(key)?.kind === 'entry');

/** Layers over one store, in virtual time. `start` adds a process, once it has heard the bus. */
export function createLayers(upper: Layer[], { hasBus = true } = {}) {
  const clock = new VirtualClock();
  const [host, shared, last] = [0, 1, 2].map(() => new SimulatedStore(clock));
  const bus = new SimulatedBus(clock);

  const start = async (options: HoardOptions = {}, { ownHost = host, own = upper } = {}) => {
    const links = {
      host: new ScriptedLink(),
      shared: new ScriptedLink(),
      last: new ScriptedLink(),
      bus: new ScriptedLink(),
    };
    const subscription = { loses: (_message: BusMessage) => false, delay: 0 };
    const time = { skew: 0 };
    const recipes: Record<Layer, DriverRecipe> = {
      memory: memoryDriver(),
      host: { ...ownHost.recipe(links.host), reach: 'host' },
      shared: shared.recipe(links.shared),
    };
    const store = layeredDriver({
      layers: [...own.map((layer) => recipes[layer]), last.recipe(links.last)],
      bus:
        hasBus &&
        bus.recipe(links.bus, (each) =>
          subscription.loses(each) ? undefined : subscription.delay,
        ),
    });
    const logged: string[] = [];
    const log = (line: string) => logged.push(line);
    const manager = new CacheManager(
      { logger: { warn: log, error: log }, ...options },
      {
        clock: { ...clock.skewed(0), now: () => clock.now() + time.skew },
        resolveStore: () => store,
      },
    );
    const pool = manager.getPool<any>();
    await clock.finish(pool.get('start'));
    await clock.advance(1);
    /** The result of `work`, and the layers that it called. */
    const traced = async <T>(work: () => Promise<T>) => {
      for (const link of Object.values(links)) link.calls.length = 0;
      const value = await work();
      const names = ['host', 'shared', 'last'] as const;
      return { value, called: names.filter((name) => links[name].calls.length > 0) };
    };
    return { manager, pool, links, subscription, time, logged, traced };
  };
  return { clock, host, shared, last, bus, start };
}
