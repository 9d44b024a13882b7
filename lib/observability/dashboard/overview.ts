import { hostname } from 'node:os';
import type { CacheManager } from '../../core/pools/cache-manager.js';
import { adviceFor } from '../advice.js';
import { poolTree } from './pool-tree.js';
import { SPAN, STEP, type Timeline } from './timeline.js';
import { verdictOn } from './verdict.js';

/** All that the page shows. It has names and numbers, and never a cached value. */
export async function overviewOf(
  manager: CacheManager,
  timeline: Timeline,
  secretPools: readonly string[],
): Promise<object> {
  const health = await manager.health();
  const { pools, ...totals } = manager.stats();
  const tree = poolTree(manager, pools, secretPools);
  return {
    instance: `${hostname()}, process ${process.pid}`,
    now: manager.stores.settings.clock.now(),
    verdict: verdictOn(
      totals,
      health,
      tree.some(({ enabled }) => enabled),
    ),
    totals,
    advice: adviceFor(manager),
    timeline: { span: SPAN, step: STEP, intervals: timeline.intervals },
    pools: tree,
    health,
  };
}
