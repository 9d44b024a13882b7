import type { EntryName } from '../events.js';
import type { Figures } from './figures.js';
import { Histogram, type Latency } from './histogram.js';
import type { Ranking } from './key-rankings.js';
import type { Meter } from './meter.js';
import type { PoolFigures } from './pool-figures.js';

/** What this process has counted. The counts are exact, and by key for the batch methods. */
export interface Stats {
  readonly hits: number;
  /** By the name of the driver that answered. */
  readonly hitsByLayer: Readonly<Record<string, number>>;
  /** The hits that were expired values, within `staleWhileRevalidate`. */
  readonly staleHits: number;
  readonly misses: number;
  /** From 0 to 1; 0 until there is a read. */
  readonly hitRate: number;
  /** Runs of a loader, background reloads included. */
  readonly loads: number;
  /** The loads that threw or timed out. */
  readonly failedLoads: number;
  /** The misses that got the result of another caller's load. */
  readonly sharedLoads: number;
  /** The misses that got an expired value, within `staleIfError`. */
  readonly fallbacks: number;
  /** Values stored, by a load too. */
  readonly sets: number;
  readonly bytesWritten: number;
  /** Loaded values that were not stored, because an invalidation overtook the load. */
  readonly refusedWrites: number;
  readonly deletes: number;
  readonly clears: number;
  /** Live entries that a memory store or layer dropped to make room. */
  readonly evictions: number;
  /** Reads and changes that met a failed store, or a value that could not be stored or read. */
  readonly errors: number;
  /** An estimate, in milliseconds: for each hit, a mean load less a mean read. */
  readonly timeSaved: number;
  /** Reads are sampled. */
  readonly latency: Readonly<Record<'reads' | 'writes' | 'loads', Latency>>;
}

type KeyName = Omit<EntryName, 'pool'>;

export interface PoolStats extends Stats {
  /** By cached method, such as `'ProductsService.findOne'`, and by the name given to `memoize`. */
  readonly methods: Readonly<Record<string, Stats>>;
  /** Ten of each at most. The hits are sampled. */
  readonly topKeys: {
    readonly hottest: readonly (KeyName & { readonly hits: number })[];
    /** Among a random sample of the keys that were written. */
    readonly leastUsed: readonly (KeyName & { readonly hits: number })[];
    readonly largest: readonly (KeyName & { readonly bytes: number })[];
  };
}

export interface HoardStats extends Stats {
  /** When counting began. */
  readonly since: Date;
  readonly invalidatedTags: number;
  /** A pool's figures cover its namespaces, and not its child pools. */
  readonly pools: Readonly<Record<string, PoolStats>>;
}

export type Metered = readonly [pool: PoolFigures, meter: Meter];

export function hoardStats(figures: Figures, pools: [string, PoolFigures][]): HoardStats {
  return {
    ...statsOf(pools.flatMap(([, pool]) => metersOf(pool))),
    since: new Date(figures.since),
    invalidatedTags: figures.invalidatedTags,
    pools: Object.fromEntries(pools.map(([name, pool]) => [name, poolStats(pool)])),
  };
}

function poolStats(pool: PoolFigures): PoolStats {
  const named = <F extends string>(ranking: Ranking, figure: F): (KeyName & Record<F, number>)[] =>
    ranking.map(([stored, amount]) => {
      const { namespaces, key } = pool.nameOf(stored);
      return { namespaces, key, ...({ [figure]: amount } as Record<F, number>) };
    });
  return {
    ...statsOf(metersOf(pool)),
    methods: Object.fromEntries(
      Array.from(pool.methods, ([name, meter]) => [name, statsOf([[pool, meter]])]),
    ),
    topKeys: {
      hottest: named(pool.hottest.ranking(), 'hits'),
      leastUsed: named(pool.watched.leastUsed(), 'hits'),
      largest: named(pool.largest.ranking(), 'bytes'),
    },
  };
}

function metersOf(pool: PoolFigures): Metered[] {
  return pool.meters().map((meter) => [pool, meter]);
}

function statsOf(metered: readonly Metered[]): Stats {
  const meters = metered.map(([, meter]) => meter);
  const sum = (figureOf: (meter: Meter) => number): number =>
    meters.reduce((total, meter) => total + figureOf(meter), 0);
  const counts = Object.fromEntries(
    Object.keys(meters[0].counts).map((name) => [
      name,
      sum(({ counts }) => counts[name as keyof Meter['counts']]),
    ]),
  ) as Meter['counts'];
  const latencyOf = (kind: keyof Stats['latency']): Latency =>
    Histogram.sumOf(meters.map((meter) => meter[kind])).summary();
  const hits = sum(hitsOf);
  return {
    hits,
    hitsByLayer: hitsByLayer(metered),
    hitRate: hits > 0 ? hits / (hits + counts.misses) : 0,
    loads: sum(({ loads }) => loads.count),
    ...counts,
    timeSaved: sum(timeSavedBy),
    latency: { reads: latencyOf('reads'), writes: latencyOf('writes'), loads: latencyOf('loads') },
  };
}

export function hitsByLayer(metered: readonly Metered[]): Record<string, number> {
  const hits = new Map<string, number>();
  for (const [{ layers }, { hitsByDepth }] of metered) {
    layers.forEach((name, depth) => hits.set(name, (hits.get(name) ?? 0) + hitsByDepth[depth]));
  }
  return Object.fromEntries(hits);
}

function hitsOf({ hitsByDepth }: Meter): number {
  return hitsByDepth.reduce((a, b) => a + b);
}

export function timeSavedBy(meter: Meter): number {
  return hitsOf(meter) * Math.max(0, meter.loads.mean - meter.reads.mean);
}
