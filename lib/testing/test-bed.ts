import { describe } from '../core/checks/describe.js';
import type { Store } from '../core/engine/store.js';
import { ConfigurationError } from '../core/errors.js';
import { AbstractPool, handleOf } from '../core/pools/abstract-pool.js';
import { CacheManager } from '../core/pools/cache-manager.js';
import type { Stores } from '../core/pools/stores.js';
import { CallLog } from './call-log.js';
import type { MockPool } from './mock-pool.js';
import { plant, type Seed, seedsOf } from './seed.js';
import { mockStoreOf } from './stored-entries.js';
import type { TestClock } from './test-clock.js';

const beds = new WeakMap<Stores, TestBed>();

/** What the tester and the matchers know of one mock manager. */
export class TestBed {
  readonly log: CallLog;
  /** Set while an app runs its warmers by their schedules. */
  restartWarmers: (() => Promise<void>) | undefined;
  private readonly firstSeeds: Seed[];
  private laterSeeds: Seed[] = [];

  constructor(
    readonly manager: CacheManager,
    readonly clock: TestClock,
    mocks: readonly MockPool[],
  ) {
    this.log = new CallLog(manager.stores);
    // Memory opens at once, which is what lets it be seeded without waiting.
    for (const { connection } of this.stores()) void connection.open();
    this.firstSeeds = mocks.flatMap((mock) => seedsOf(handleOf(manager.getPool(mock.pool)), mock));
    this.firstSeeds.forEach(plant);
    beds.set(manager.stores, this);
  }

  /** The one that a pool or a manager belongs to. `expected` begins the error for anything else. */
  static of(given: unknown, expected: string): TestBed {
    if (!(given instanceof AbstractPool || given instanceof CacheManager)) {
      const hint =
        typeof given === 'function' ? ' For a pool class, pass moduleRef.get(ThePool).' : '';
      throw new ConfigurationError(`${expected}, not ${describe(given)}.${hint}`);
    }
    const { stores } = given instanceof AbstractPool ? handleOf(given).state : given;
    const bed = beds.get(stores);
    if (bed) return bed;
    throw new ConfigurationError(
      `${expected}, but this one has real stores. Import HoardTestingModule.forRoot() in the ` +
        'test, or use createMockPool.',
    );
  }

  /** The one of that name, or all. */
  stores(name?: string): Store[] {
    const { stores } = this.manager;
    return (name === undefined ? stores.configured() : [stores.get(name)]).map(
      ({ store }) => store,
    );
  }

  /** Closing empties the stores, so that every entry would seem to be absent. */
  checkOpen(taker: string): void {
    if (!this.manager.closed) return;
    throw new ConfigurationError(`${taker} needs an open cache. Call it before the app is closed.`);
  }

  seed(seeds: readonly Seed[]): void {
    for (const seed of seeds) {
      plant(seed);
      this.laterSeeds.push(seed);
    }
  }

  fail(name?: string): void {
    for (const store of this.stores(name)) mockStoreOf(store).isDown = true;
  }

  recover(name?: string): Promise<unknown> {
    const stores = this.stores(name).filter((store) => mockStoreOf(store).isDown);
    return Promise.all(
      stores.map((store) => {
        mockStoreOf(store).isDown = false;
        store.connection.resetBreakers();
        // A read replays the queue first, and its success ends the outage for the breaker.
        const read = (): Promise<unknown> => store.read([store.keys.epoch]);
        // The first may join a replay that has already failed.
        return read()
          .catch(read)
          .catch(() => undefined);
      }),
    );
  }

  async reset(forgetSeeds: boolean): Promise<void> {
    const recovered = this.recover();
    const queues = this.stores().map(({ removals }) => removals.backlog);
    // Replayed any later, a queued invalidation would take a seed with it.
    if (queues.some(({ size }) => size > 0)) {
      await recovered;
      await Promise.all(queues.map((queue) => queue.flush()));
    }
    if (forgetSeeds) this.laterSeeds = [];
    this.clock.rewind();
    this.log.calls = [];
    for (const store of this.stores()) mockStoreOf(store).empty();
    [...this.firstSeeds, ...this.laterSeeds].forEach(plant);
    await Promise.all([recovered, this.restartWarmers?.()]);
  }
}
