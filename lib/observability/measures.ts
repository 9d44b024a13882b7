import type { StoreHealth } from '../core/engine/check-up.js';
import type { Meter } from '../core/figures/meter.js';
import { hitsByLayer, type Metered, timeSavedBy } from '../core/figures/stats.js';
import type { CacheManager } from '../core/pools/cache-manager.js';
import type { HoardHealth } from '../core/pools/health.js';

export type Labels = Readonly<Record<string, string>>;
export type Point = readonly [labels: Labels, value: number];

/** One metric, as Prometheus and OpenTelemetry both get it. */
export interface Measure<Source> {
  /** Without a prefix or a unit. */
  readonly name: string;
  readonly kind: 'counter' | 'gauge';
  readonly unit?: 'bytes' | 'seconds';
  readonly help: string;
  points(source: Source): Point[];
}

type Heading = Omit<Measure<unknown>, 'points'>;

/** Each call counts in one meter alone, so sums over these labels count nothing twice. */
export function labelledMeters(manager: CacheManager): [Labels, Metered][] {
  return manager
    .poolFigures()
    .flatMap(([pool, figures]) =>
      figures
        .meters()
        .map((meter): [Labels, Metered] => [
          { pool, method: meter.method ?? '' },
          [figures, meter],
        ]),
    );
}

export function ofMeters(
  heading: Heading,
  valueOf: (meter: Meter) => number,
): Measure<CacheManager> {
  return {
    ...heading,
    points: (manager) =>
      labelledMeters(manager).map(([labels, [, meter]]) => [labels, valueOf(meter)]),
  };
}

function ofStores(
  heading: Heading,
  valueOf: (store: StoreHealth) => number | boolean | undefined,
): Measure<HoardHealth> {
  return {
    ...heading,
    points: ({ stores }) =>
      Object.entries(stores).flatMap(([store, health]): Point[] => {
        const value = valueOf(health);
        return value === undefined ? [] : [[{ store }, Number(value)]];
      }),
  };
}

export function counter(name: string, help: string, unit?: Heading['unit']): Heading {
  return { name, kind: 'counter', help, unit };
}

export function gauge(name: string, help: string, unit?: Heading['unit']): Heading {
  return { name, kind: 'gauge', help, unit };
}

const COUNTS: Record<keyof Meter['counts'], Heading> = {
  staleHits: counter('stale_hits', 'The hits that were expired values.'),
  misses: counter('misses', 'Keys that were read and not found.'),
  fallbacks: counter('fallbacks', 'The misses that got an expired value.'),
  sharedLoads: counter('shared_loads', "The misses that got the result of another caller's load."),
  failedLoads: counter('failed_loads', 'The loads that threw or timed out.'),
  sets: counter('sets', 'Values stored.'),
  bytesWritten: counter('written', 'The size of the values stored.', 'bytes'),
  refusedWrites: counter('refused_writes', 'Loaded values that an invalidation kept out.'),
  deletes: counter('deletes', 'Keys deleted.'),
  clears: counter('clears', 'Clears of a pool or a namespace.'),
  evictions: counter('evictions', 'Live entries that a memory store dropped to make room.'),
  errors: counter('errors', 'Reads and changes that met a failed store or an unusable value.'),
};

export const FIGURE_MEASURES: readonly Measure<CacheManager>[] = [
  {
    ...counter('hits', 'Keys that were read and found, by the layer that answered.'),
    points: (manager) =>
      labelledMeters(manager).flatMap(([labels, metered]) =>
        Object.entries(hitsByLayer([metered])).map(([layer, hits]): Point => [
          { ...labels, layer },
          hits,
        ]),
      ),
  },
  ofMeters(counter('loads', 'Runs of a loader, by key.'), ({ loads }) => loads.count),
  ...Object.entries(COUNTS).map(([name, heading]) =>
    ofMeters(heading, ({ counts }) => counts[name as keyof typeof COUNTS]),
  ),
  // No counter, since it falls when loads get faster.
  ofMeters(
    gauge('time_saved', 'An estimate: for each hit, a mean load less a mean read.', 'seconds'),
    (meter) => timeSavedBy(meter) / 1000,
  ),
  {
    ...counter('invalidated_tags', 'Tags invalidated.'),
    points: ({ stores }) => [[{}, stores.settings.figures.invalidatedTags]],
  },
];

export const HEALTH_MEASURES: readonly Measure<HoardHealth>[] = [
  ofStores(gauge('store_up', '1 if the store answered a read.'), (store) => store.reachable),
  ofStores(
    gauge('store_degraded', '1 if it answered with a part out of use, or invalidations queued.'),
    ({ status }) => status === 'degraded',
  ),
  ofStores(
    gauge('store_breaker_open', '1 while calls to it or to one of its servers fail at once.'),
    ({ breaker }) => breaker === 'open',
  ),
  ofStores(
    gauge('store_queued_invalidations', 'Invalidations that it has yet to confirm.'),
    (store) => store.queuedInvalidations,
  ),
  ofStores(gauge('store_entries', 'The records that it holds.'), ({ usage }) => usage?.entries),
  ofStores(gauge('store_size', 'The space that it uses.', 'bytes'), ({ usage }) => usage?.bytes),
  ofStores(gauge('store_limit', 'What it may grow to.', 'bytes'), ({ usage }) => usage?.limit),
  ofStores(
    counter('store_evictions', 'Records that it dropped to make room.'),
    ({ usage }) => usage?.evictions,
  ),
];
