import { quote } from '../core/checks/describe.js';
import { formatBytes, formatCount, formatDuration } from '../core/checks/units.js';
import { Histogram } from '../core/figures/histogram.js';
import { Depth, type Meter } from '../core/figures/meter.js';
import type { PoolFigures } from '../core/figures/pool-figures.js';
import type { PoolStats } from '../core/figures/stats.js';
import { handleOf } from '../core/pools/abstract-pool.js';
import { type CacheManager, checkManager } from '../core/pools/cache-manager.js';
import type { PoolState } from '../core/pools/pool-handle.js';

export interface Advice {
  readonly kind: 'rarely-read' | 'short-ttl' | 'uncompressed' | 'early-eviction';
  readonly pool: string;
  /** The evidence and a suggestion, in plain sentences. */
  readonly message: string;
}

type Rule = (stats: PoolStats, pool: PoolState) => string | undefined;

/** Fewer writes or late reads than these could be chance, or a cache that is still warming. */
const ENOUGH_WRITES = 100;
const ENOUGH_LATE_READS = 20;
const ENOUGH_LARGE_WRITES = 10;
const FEW_HITS_PER_WRITE = 0.2;
const LARGE_VALUE = 16 * 1024;
const EARLY_EVICTION = 5 * 60_000;

const RULES: Record<Advice['kind'], Rule> = {
  'short-ttl'({ hits }, { name, figures }) {
    const { lateAfter, lateTtl, inTime } = figures.watched;
    // Each miss of a watched key is seen, but its hits are sampled.
    const unseen = Math.max(...figures.meters().map(({ sampler }) => sampler.blindSpot));
    if (lateAfter.count < ENOUGH_LATE_READS || lateAfter.count <= Math.min(hits, inTime + unseen))
      return undefined;
    return (
      `Entries of ${quote(name)} expire before they are wanted again. In a sample of its keys, ` +
      `${formatCount(lateAfter.count)} of ${formatCount(lateAfter.count + inTime)} reads came too ` +
      `late, about ${formatDuration(lateAfter.percentile(0.5))} after a write with a ttl of ` +
      `${formatDuration(lateTtl.percentile(0.5))}. Lengthen the ttl, or add "staleWhileRevalidate".`
    );
  },

  'early-eviction'({ evictions, sets, hits, misses }, { name, figures, engine }) {
    const fromBelow = engine.store.hasCopies
      ? sum(figures, ({ hitsByDepth }) => hitsByDepth[Depth.middle] + hitsByDepth[Depth.last])
      : 0;
    // More memory does nothing for keys that never come back.
    if (hits < sets * FEW_HITS_PER_WRITE && figures.watched.missedAgain < ENOUGH_LATE_READS)
      return undefined;
    const ages = Histogram.sumOf(figures.meters().map(({ evictionAges }) => evictionAges));
    const age = ages.percentile(0.5);
    const isCommon = evictions >= ENOUGH_WRITES && evictions >= (sets + fromBelow) / 4;
    if (!isCommon || age > EARLY_EVICTION || misses + fromBelow < evictions / 4) return undefined;
    return (
      `Memory is full: ${formatCount(evictions)} live entries of ${quote(name)} were evicted, about ` +
      `${formatDuration(age)} after they were written, and ${formatCount(misses + fromBelow)} ` +
      'reads found nothing there. Raise "maxItems" or "maxSize" of its memoryDriver.'
    );
  },

  'rarely-read'({ sets, hits, sharedLoads, evictions }, { name, figures }) {
    const values = sets - sum(figures, ({ increments }) => increments);
    if (values < ENOUGH_WRITES || hits + sharedLoads >= values * FEW_HITS_PER_WRITE)
      return undefined;
    return (
      `${quote(name)} is written but rarely read: ${formatCount(values)} writes led to ` +
      `${formatCount(hits)} hits in this process. Unless others read it, check that its keys ` +
      'repeat, or stop caching it.' +
      (evictions > 0
        ? ` If they do repeat, memory may be too small: ${formatCount(evictions)} entries were evicted.`
        : '')
    );
  },

  uncompressed({ sets, bytesWritten }, { name, figures, engine: { store } }) {
    const values = sets - sum(figures, ({ increments }) => increments);
    const canCompress = (store.recipe.keeps ?? 'bytes') === 'bytes' && !store.settings.compression;
    if (!canCompress || values < ENOUGH_LARGE_WRITES || bytesWritten / values < LARGE_VALUE)
      return undefined;
    return (
      `Values of ${quote(name)} are large, ${formatBytes(bytesWritten / values)} on average over ` +
      `${formatCount(values)} writes, and go to the store uncompressed. Try "compression: true", ` +
      'which trades CPU time for space and traffic.'
    );
  },
};

/** What this process's figures suggest changing. It changes nothing by itself. */
export function adviceFor(manager: CacheManager): Advice[] {
  checkManager(manager, 'adviceFor');
  return Object.entries(manager.stats().pools).flatMap(([pool, stats]) => {
    const { state } = handleOf(manager.getPool(pool));
    const advice = (Object.keys(RULES) as Advice['kind'][]).flatMap((kind) => {
      const message = RULES[kind](stats, state);
      return message ? [{ kind, pool, message }] : [];
    });
    // Entries that are gone too soon are rarely read for that reason.
    const isExplained = advice.some(
      ({ kind }) => kind === 'short-ttl' || kind === 'early-eviction',
    );
    return advice.filter(({ kind }) => kind !== 'rarely-read' || !isExplained);
  });
}

function sum(figures: PoolFigures, figureOf: (meter: Meter) => number): number {
  return figures.meters().reduce((total, meter) => total + figureOf(meter), 0);
}
