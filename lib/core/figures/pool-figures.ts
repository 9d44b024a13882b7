import type { Clock } from '../clock.js';
import type { EntryName } from '../events.js';
import type { Reporter } from '../reporter.js';
import { HottestKeys, LargestKeys } from './key-rankings.js';
import { Meter, type MeteredPool } from './meter.js';
import { WatchedKeys } from './watched-keys.js';

/** `memoize` can be given any number of names. Those past the limit count as the pool's own. */
const MAX_METHODS = 200;

/** The figures of one registered pool, its namespaces included and its child pools not. */
export class PoolFigures implements MeteredPool {
  readonly hottest = new HottestKeys();
  readonly largest = new LargestKeys();
  readonly watched = new WatchedKeys();
  /** For calls that no cached method made. */
  readonly direct: Meter;
  readonly methods = new Map<string, Meter>();

  constructor(
    readonly layers: readonly string[],
    readonly clock: Clock,
    readonly reporter: Reporter,
    readonly nameOf: (key: string) => EntryName,
  ) {
    this.direct = new Meter(this, undefined);
  }

  meterFor(method: string): Meter {
    let meter = this.methods.get(method);
    if (!meter && this.methods.size < MAX_METHODS) {
      this.methods.set(method, (meter = new Meter(this, method)));
    }
    return meter ?? this.direct;
  }

  meters(): Meter[] {
    return [this.direct, ...this.methods.values()];
  }
}
