import { sleep } from '../../lib/core/clock.js';
import type { AbstractPool } from '../../lib/core/pools/abstract-pool.js';
import { CacheManager } from '../../lib/core/pools/cache-manager.js';
import { VirtualClock } from '../support/virtual-clock.js';
import { History } from './history.js';
import { RandomLink, STORE_TIMEOUT } from './random-link.js';
import type { Random } from './random.js';
import type { Scenario } from './scenarios.js';
import { SimulatedStore } from './simulated-store.js';
import { Source } from './source.js';

const SKEWS = [0, 0, 0, 40, -40, 3000, -3000, 3_600_000];
const SILENT = { warn() {}, error() {} };

/** One process of the app. */
export class Process {
  storeErrors = 0;

  constructor(
    readonly index: number,
    readonly manager: CacheManager,
  ) {
    manager.on('error', () => this.storeErrors++);
  }

  /** `shop/` is a pool, `shop/items/` its child, and anything deeper a namespace in that. */
  pool(place: string): AbstractPool<any> {
    const segments = place.split('/').slice(0, -1);
    const pool = this.manager.getPool(segments.slice(0, 2).join('.'));
    return segments.slice(2).reduce((outer, name) => outer.namespace(name), pool);
  }
}

/** A source of truth, and a few processes that cache it in one store. */
export class World {
  readonly clock = new VirtualClock();
  readonly store = new SimulatedStore(this.clock);
  readonly history: History;
  readonly source: Source;
  readonly processes: Process[];

  constructor(
    readonly scenario: Scenario,
    readonly random: Random,
    traced: boolean,
  ) {
    this.history = new History(this.clock, traced);
    this.source = new Source(random, random.chance(0.5), random.chance(scenario.resultTags));
    const atomic = random.chance(0.5);
    this.processes = Array.from({ length: random.int(2, 3) }, (_, index) =>
      this.start(index, atomic),
    );
  }

  pause(longest: number): Promise<void> {
    return sleep(this.clock, this.random.int(0, longest));
  }

  evictAny(): void {
    const key = this.random.pick(this.store.keys());
    if (key === undefined) return;
    this.store.evict(key);
    this.history.note?.('store', `evicts ${key}`);
  }

  private start(index: number, atomic: boolean): Process {
    const { note } = this.history;
    const trace = note && ((line: string) => note(`    P${index}`, line));
    const link = new RandomLink(this.clock, this.random, atomic, this.scenario.storeFaults, trace);
    const skew = this.random.pick(SKEWS);
    note?.(`P${index}`, `has a clock off by ${skew} ms; calls are ${atomic ? '' : 'not '}atomic`);
    const manager = new CacheManager(
      { pools: [{ name: 'shop.items' }], storeTimeout: `${STORE_TIMEOUT}ms`, logger: SILENT },
      { clock: this.clock.skewed(skew), resolveStore: () => this.store.recipe(link) },
    );
    return new Process(index, manager);
  }
}
