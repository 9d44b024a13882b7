import { Histogram } from '../../core/figures/histogram.js';
import type { Meter } from '../../core/figures/meter.js';
import type { CacheManager } from '../../core/pools/cache-manager.js';

/** The median, 95th and 99th percentile in milliseconds, or `null` if nothing was timed. */
type Percentiles = readonly number[] | null;

/** What happened in the `duration` milliseconds before `at`. */
interface Interval {
  readonly at: number;
  readonly duration: number;
  readonly hits: number;
  readonly misses: number;
  readonly errors: number;
  readonly reads: Percentiles;
  readonly writes: Percentiles;
  readonly loads: Percentiles;
}

type Totals = Record<'at' | 'hits' | 'misses' | 'errors', number> &
  Record<'reads' | 'writes' | 'loads', Histogram>;

export const STEP = 2000;
export const SPAN = 5 * 60_000;

/** Keeps the last minutes of traffic and latency, so that the plots are full when the page opens. */
export class Timeline {
  readonly intervals: Interval[] = [];
  private cancel: (() => void) | undefined;

  constructor(private readonly manager: CacheManager) {}

  onApplicationBootstrap(): void {
    this.recordAfter(this.totals());
  }

  onModuleDestroy(): void {
    this.cancel?.();
  }

  private recordAfter(before: Totals): void {
    this.cancel = this.manager.stores.settings.clock.afterInBackground(STEP, () => {
      const now = this.totals();
      // The clock was set back, so the old intervals have no place on its axis.
      if (now.at <= before.at) this.intervals.length = 0;
      else this.intervals.push(between(before, now));
      if (this.intervals.length > SPAN / STEP) this.intervals.shift();
      this.recordAfter(now);
    });
  }

  private totals(): Totals {
    const meters = this.manager.poolFigures().flatMap(([, pool]) => pool.meters());
    const sum = (figureOf: (meter: Meter) => number): number =>
      meters.reduce((total, meter) => total + figureOf(meter), 0);
    return {
      at: this.manager.stores.settings.clock.now(),
      hits: sum(({ hitsByDepth }) => hitsByDepth.reduce((a, b) => a + b)),
      misses: sum(({ counts }) => counts.misses),
      errors: sum(({ counts }) => counts.errors),
      reads: Histogram.sumOf(meters.map(({ reads }) => reads)),
      writes: Histogram.sumOf(meters.map(({ writes }) => writes)),
      loads: Histogram.sumOf(meters.map(({ loads }) => loads)),
    };
  }
}

function between(before: Totals, now: Totals): Interval {
  return {
    at: now.at,
    duration: now.at - before.at,
    hits: now.hits - before.hits,
    misses: now.misses - before.misses,
    errors: now.errors - before.errors,
    reads: percentilesOf(now.reads.since(before.reads)),
    writes: percentilesOf(now.writes.since(before.writes)),
    loads: percentilesOf(now.loads.since(before.loads)),
  };
}

function percentilesOf(histogram: Histogram): Percentiles {
  if (histogram.count === 0) return null;
  return [0.5, 0.95, 0.99].map((share) => Number(histogram.percentile(share).toPrecision(3)));
}
