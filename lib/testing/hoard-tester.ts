import type { Observable } from 'rxjs';
import { type Duration, parseDuration } from '../core/checks/durations.js';
import { checkOptionNames, checkType } from '../core/checks/options.js';
import { ConfigurationError } from '../core/errors.js';
import type { Operation } from '../core/operations.js';
import { AbstractPool, type Entries, handleOf } from '../core/pools/abstract-pool.js';
import type { PoolClass } from '../core/pools/abstract-pool.js';
import type { CacheManager } from '../core/pools/cache-manager.js';
import { readSeeds, type SeedOptions } from './mock-pool.js';
import { seedsOf } from './seed.js';
import { seedsOfCall } from './seeds-of-call.js';
import { TestBed } from './test-bed.js';

type AsyncMethod = (...args: never) => PromiseLike<unknown> | Observable<unknown>;
type AsyncMethodName<S> = { [K in keyof S]: S[K] extends AsyncMethod ? K : never }[keyof S];
type ArgumentsOf<M> = M extends (...args: infer Args) => unknown ? Args : never;
type ResultOf<M> = M extends (...args: never) => infer Result
  ? Result extends Observable<infer Emission>
    ? Emission | Observable<Emission>
    : Awaited<Result>
  : never;

export interface ResetOptions {
  /** Drops what `seed` and `seedCall` added too, which leaves the entries of `mockPool`. */
  forgetSeeds?: boolean;
}

const BED = Symbol('nestjs-hoard.bed');

/** Controls the mock cache of a test: `moduleRef.get(HoardTester)`. */
export class HoardTester {
  /** @internal */
  declare readonly [BED]: TestBed;

  /** A tester comes from injection or from `HoardTester.of`; `new` throws. */
  constructor(...internal: never[]) {
    const bed: unknown = internal[0];
    if (!(bed instanceof TestBed)) {
      throw new ConfigurationError(
        'A HoardTester cannot be made with "new" or be listed in "providers". Import ' +
          'HoardTestingModule.forRoot() and call moduleRef.get(HoardTester), or HoardTester.of(pool).',
      );
    }
    Object.defineProperty(this, BED, { value: bed });
  }

  /** The tester of a pool from `createMockPool`, or of any other mock pool or manager. */
  static of(source: AbstractPool | CacheManager): HoardTester {
    const bed = TestBed.of(source, 'HoardTester.of takes a mock pool or manager');
    return new HoardTester(bed as never);
  }

  /** Every operation so far, in the order in which they began. Seeding and matchers are none. */
  get calls(): Operation[] {
    return this[BED].log.calls.map(({ operation }) => operation);
  }

  /** Stores entries at once, in a pool given by class, by name, or as a pool or namespace. */
  seed<V = unknown>(
    pool: PoolClass<AbstractPool<V>> | AbstractPool<V> | string,
    entries: Entries<NoInfer<V>>,
    options: SeedOptions<NoInfer<V>> = {},
  ): void {
    const bed = this[BED];
    bed.checkOpen('seed');
    const handle = handleOf(pool instanceof AbstractPool ? pool : bed.manager.getPool(pool));
    if (handle.state.stores !== bed.manager.stores) {
      throw new ConfigurationError(
        'This pool belongs to another manager. Seed it with HoardTester.of(pool).',
      );
    }
    bed.seed(seedsOf(handle, readSeeds(entries, options, 'seed')));
  }

  /** Stores `value` as the result of one call of a `@Cacheable` method, with its ttl and tags. */
  seedCall<S extends object, K extends AsyncMethodName<S>>(
    service: S,
    method: K,
    args: Readonly<ArgumentsOf<S[K]>>,
    value: ResultOf<S[K]>,
  ): void {
    const bed = this[BED];
    bed.checkOpen('seedCall');
    bed.seed(seedsOfCall(bed.manager, service, method, args as unknown as unknown[], value));
  }

  /** Moves the cache's clock, and runs what falls due. `Date` and the app's timers stay put. */
  advance(duration: Duration): Promise<void> {
    const { clock, log } = this[BED];
    return clock.advance(parseDuration('duration', duration), log.isBusy);
  }

  /** Makes every call to the store of that name fail, or to all stores. They keep their entries. */
  fail(store?: string): void {
    checkType('store', store, 'string');
    this[BED].fail(store);
  }

  /** Ends the outage, and resolves when the invalidations queued during it are replayed. */
  recover(store?: string): Promise<void> {
    checkType('store', store, 'string');
    return this[BED].recover(store).then(() => undefined);
  }

  /** Leaves only what was seeded, ends any outage, turns the clock back and empties `calls`. */
  reset(options: ResetOptions = {}): Promise<void> {
    checkOptionNames(options, ['forgetSeeds'], 'reset');
    checkType('forgetSeeds', options.forgetSeeds, 'boolean');
    this[BED].checkOpen('reset');
    return this[BED].reset(options.forgetSeeds ?? false);
  }
}

/** @internal */
export function bedOf(tester: HoardTester): TestBed {
  return tester[BED];
}
