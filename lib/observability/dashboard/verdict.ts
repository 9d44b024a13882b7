import { quote } from '../../core/checks/describe.js';
import { formatCount, formatDuration } from '../../core/checks/units.js';
import type { Stats } from '../../core/figures/stats.js';
import type { HoardHealth } from '../../core/pools/health.js';

/** Whether the cache helps, in a line. */
interface Verdict {
  readonly tone: 'good' | 'warn' | 'bad' | 'idle';
  readonly title: string;
  readonly detail: string;
}

/** Before this many reads, most misses are those of a cache that is filling. */
const ENOUGH_READS = 20;
const GOOD_HIT_RATE = 0.5;

export function verdictOn(stats: Stats, health: HoardHealth, isEnabled: boolean): Verdict {
  if (!isEnabled) {
    return {
      tone: 'idle',
      title: 'The cache is switched off',
      detail: 'Every pool has enabled: false.',
    };
  }
  return health.status === 'up' ? onFigures(stats) : onTrouble(health);
}

function onTrouble({ status, stores }: HoardHealth): Verdict {
  const names = Object.keys(stores).filter((name) => stores[name].status === status);
  const list = names.map(quote).join(', ');
  const title = names.length > 1 ? `Stores ${list} are ${status}` : `Store ${list} is ${status}`;
  return status === 'down'
    ? { tone: 'bad', title, detail: 'Reads miss and loaders run until it answers again.' }
    : {
        tone: 'warn',
        title,
        detail: 'A server or layer is out of use, or invalidations are queued.',
      };
}

function onFigures({ hits, misses, hitRate, loads, timeSaved }: Stats): Verdict {
  const reads = hits + misses;
  if (reads < ENOUGH_READS) {
    return {
      tone: 'idle',
      title: 'Too few reads to tell',
      detail: `This instance has had ${reads} so far.`,
    };
  }
  const share = `It answered ${formatCount(hits)} of ${formatCount(reads)} reads`;
  if (hitRate < GOOD_HIT_RATE) {
    return {
      tone: 'warn',
      title: 'Most reads miss the cache',
      detail: `${share}. The pools below show where.`,
    };
  }
  if (loads > 0 && timeSaved === 0) {
    return {
      tone: 'warn',
      title: 'The cache saves no time',
      detail: `${share}, but no timed load was slower than a read.`,
    };
  }
  const saving = loads > 0 ? `, and spared about ${formatDuration(timeSaved)} of loading` : '';
  return { tone: 'good', title: 'The cache is helping', detail: `${share}${saving}.` };
}
