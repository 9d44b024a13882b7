import { hoardStats, type PoolStats, type Stats } from '../../core/figures/stats.js';
import { handleOf } from '../../core/pools/abstract-pool.js';
import type { CacheManager } from '../../core/pools/cache-manager.js';

type Row = Pick<Stats, 'hits' | 'misses' | 'sets' | 'evictions' | 'errors' | 'timeSaved'> & {
  readonly name: string;
  /** Medians in milliseconds, or `null` if nothing was timed. */
  readonly read: number | null;
  readonly load: number | null;
};

/** Its figures include those of its child pools, as clearing it does. */
interface PoolRow extends Row {
  readonly store: string;
  /** `null` if its entries do not expire. */
  readonly ttl: number | null;
  readonly enabled: boolean;
  readonly methods: readonly Row[];
  /** `null` if they are hidden. */
  readonly topKeys: PoolStats['topKeys'] | null;
}

/** The pools by name, each followed by its descendants. */
export function poolTree(
  manager: CacheManager,
  pools: Readonly<Record<string, PoolStats>>,
  secretPools: readonly string[],
): PoolRow[] {
  const all = manager.poolFigures().sort(([a], [b]) => (sortKey(a) < sortKey(b) ? -1 : 1));
  const withDescendants = (name: string): Stats => {
    const family = all.filter(([each]) => isWithin(each, name));
    return family.length > 1 ? hoardStats(manager.stores.settings.figures, family) : pools[name];
  };
  return all.map(([name]) => {
    const { engine, policy, enabled } = handleOf(manager.getPool(name)).state;
    const { methods, topKeys } = pools[name];
    return {
      ...rowOf(name, withDescendants(name)),
      store: engine.store.name,
      ttl: Number.isFinite(policy.ttl) ? (policy.ttl as number) : null,
      enabled,
      methods: Object.keys(methods)
        .sort()
        .map((method) => rowOf(method, methods[method])),
      topKeys: secretPools.some((secret) => isWithin(name, secret)) ? null : topKeys,
    };
  });
}

function isWithin(name: string, ancestor: string): boolean {
  return `${name}.`.startsWith(`${ancestor}.`);
}

/** Otherwise `a-b` would come between `a` and `a.b`. */
function sortKey(name: string): string {
  return name.replaceAll('.', '\0');
}

function rowOf(name: string, stats: Stats): Row {
  const { hits, misses, sets, evictions, errors, timeSaved, latency } = stats;
  const [read, load] = [latency.reads, latency.loads].map(({ count, p50 }) => (count ? p50 : null));
  return { name, hits, misses, sets, evictions, errors, timeSaved, read, load };
}
