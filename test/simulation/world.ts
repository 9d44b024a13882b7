import { sleep } from '../../lib/core/clock.js';
import type { DriverRecipe } from '../../lib/core/driver.js';
import { MAX_LAG } from '../../lib/core/layers/bus-link.js';
import { CacheManager } from '../../lib/core/pools/cache-manager.js';
import { layeredDriver } from '../../lib/drivers/layered-driver.js';
import { memoryDriver } from '../../lib/drivers/memory/memory-driver.js';
import { VirtualClock } from '../support/virtual-clock.js';
import { History } from './history.js';
import { Probes } from './probes.js';
import { Process } from './process.js';
import { RandomLink, STORE_TIMEOUT } from './random-link.js';
import type { Random } from './random.js';
import type { Layer, Scenario } from './scenarios.js';
import { SimulatedBus } from './simulated-bus.js';
import { SimulatedStore } from './simulated-store.js';
import { Source } from './source.js';
import { Weather } from './weather.js';

const SKEWS = [0, 0, 0, 40, -40, 3000, -3000, 3_600_000];
const SILENT = { warn() {}, error() {} };
const LOCAL_TTL_WITHOUT_BUS = 300;
const SERVERS = ['server 0', 'server 1', 'server 2'];

/** A source of truth, and a few processes that cache it in one store, perhaps behind layers. */
export class World {
  readonly clock = new VirtualClock();
  readonly store = new SimulatedStore(this.clock);
  readonly bus: SimulatedBus | undefined;
  readonly probes = new Probes();
  readonly history: History;
  readonly source: Source;
  readonly weather: Weather;
  readonly processes: Process[];
  private readonly layers: readonly Layer[];
  private readonly stores = new Map([['store', this.store]]);
  private readonly atomic: boolean;
  private readonly serverOf: ((key: string) => string) | undefined;

  constructor(
    readonly scenario: Scenario,
    readonly random: Random,
    traced: boolean,
  ) {
    this.history = new History(this.clock, traced);
    this.source = new Source(random, random.chance(0.5), random.chance(scenario.resultTags));
    this.weather = new Weather(this.clock, random, scenario);
    this.atomic = random.chance(0.5);
    this.layers = random.pick(scenario.layers);
    this.bus = random.chance(scenario.bus) ? new SimulatedBus(this.clock) : undefined;
    this.serverOf = random.chance(scenario.severalServers) ? spread(random) : undefined;
    const skews = SKEWS.map(() => random.pick(SKEWS));
    const hasHosts = this.layers.includes('host');
    this.processes = Array.from({ length: hasHosts ? 3 : random.int(2, 3) }, (_, index) => {
      const host = hasHosts ? index % 2 : index;
      return this.start(index, host, skews[host]);
    });
  }

  pause(longest: number): Promise<void> {
    return sleep(this.clock, this.random.int(0, longest));
  }

  evictAny(): void {
    const [name, store] = this.random.pick([...this.stores]);
    const key = this.random.pick(store.keys());
    if (key === undefined) return;
    store.evict(key);
    this.history.note?.(name, `evicts ${key.replace(/#r:.*/, '#r:')}`);
  }

  startOutage(): void {
    const last = this.serverOf ? this.random.pick(SERVERS) : 'store';
    const upper = [...this.stores.keys()].slice(1);
    const bus = this.bus ? ['bus', 'subscription', 'subscription'] : [];
    const target = this.random.pick([last, ...upper, ...bus]);
    const { process, fault, sparesReads, ends } = this.weather.startOutage(
      target,
      this.processes.length,
    );
    const whom = process === undefined ? 'all' : `P${process}`;
    const what = sparesReads ? 'takes no changes' : 'is down';
    const length = ends - this.clock.now();
    this.history.note?.(target, `${what} for ${whom} for ${length} ms: ${fault ?? 'paused'}`);
  }

  private start(index: number, host: number, skew: number): Process {
    // A process with no local layer, such as a script, shows that the shared ones are exact.
    const isPlain = index === 2 && this.random.chance(0.25);
    const layers = this.layers.filter((layer) => !isPlain || layer === 'shared');
    const store = this.storeOf(index, host, layers);
    const manager = new CacheManager(
      { pools: [{ name: 'shop.items' }], storeTimeout: `${STORE_TIMEOUT}ms`, logger: SILENT },
      { clock: this.clock.skewed(skew), resolveStore: () => store },
    );
    void this.probes.attach(manager);
    const localLag = this.bus ? MAX_LAG : LOCAL_TTL_WITHOUT_BUS;
    const lag = layers.some((layer) => layer !== 'shared') ? localLag : 0;
    this.history.note?.(
      `P${index}`,
      `on host ${host} has [${layers.join(', ')}], a lag of ${lag} ms and a clock off by ` +
        `${skew} ms; calls are ${this.atomic ? '' : 'not '}atomic`,
    );
    return new Process(index, manager, lag);
  }

  private storeOf(process: number, host: number, layers: readonly Layer[]): DriverRecipe {
    const last = this.recipe(process, 'store');
    if (this.layers.length === 0) return last;
    const upper = layers.map((layer): DriverRecipe => {
      if (layer === 'memory') return memoryDriver({ maxItems: this.random.pick([4, 100, 100]) });
      if (layer === 'shared') return this.recipe(process, layer);
      return { ...this.recipe(process, `host ${host}`), reach: 'host' };
    });
    const bus = this.bus?.recipe(this.link(process, 'bus'), () => this.weather.forMessage(process));
    const localTtl = bus ? undefined : (`${LOCAL_TTL_WITHOUT_BUS}ms` as const);
    return layeredDriver({ layers: [...upper, last], bus, localTtl });
  }

  private recipe(process: number, name: string): DriverRecipe {
    const store = this.stores.get(name) ?? new SimulatedStore(this.clock);
    this.stores.set(name, store);
    return store.recipe(this.link(process, name));
  }

  private link(process: number, target: string): RandomLink {
    const { note } = this.history;
    // The key of a reload's marker holds an id, which no seed decides.
    const trace =
      note && ((line: string) => note(`    P${process} ${target}`, line.replace(/#r:[^:]*/, '#r')));
    const serverOf = target === 'store' ? this.serverOf : undefined;
    const route = { process, target, atomic: this.atomic, serverOf };
    return new RandomLink(this.clock, this.weather, route, trace);
  }
}

/** Gives each key a server when it is first used. */
function spread(random: Random): (key: string) => string {
  const servers = new Map<string, string>();
  return (key) => {
    if (!servers.has(key)) servers.set(key, random.pick(SERVERS));
    return servers.get(key)!;
  };
}
