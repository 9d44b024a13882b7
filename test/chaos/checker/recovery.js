import { MAX_RECOVERY } from './bounds.js';

const RECOVERED_SHARE = 0.8;
const WINDOW = 500;
const STEP = 50;

export function hitRate(reads, { start, end }) {
  const inside = between(reads, start, end);
  return inside.filter(({ hit }) => hit).length / Math.max(1, inside.length);
}

/**
 * The time from the store's first answer to the first window in which every worker has most of the
 * `usualRate` again. `Infinity` if there is none, or if the rate does not hold after the bound.
 */
export function recoveryTime({ reads, invalidations, workers }, { answeredAt, end }, usualRate) {
  const calm = between(reads, answeredAt, end);
  const isBack = (some, span) => hitRate(some, span) >= RECOVERED_SHARE * usualRate;
  const late = between(calm, answeredAt + MAX_RECOVERY, end);
  const telling = late.filter((read) => !followsClear(read, invalidations));
  if (telling.length > 0 && !isBack(telling, { start: answeredAt, end })) return Infinity;
  const byWorker = workers.map((worker) => calm.filter((read) => read.process === worker));
  for (let delay = 0; answeredAt + delay + WINDOW <= end; delay += STEP) {
    const start = answeredAt + delay;
    if (byWorker.every((its) => isBack(its, { start, end: start + WINDOW }))) return delay;
  }
  return Infinity;
}

/** The workload's own clears empty the cache too, and those misses are not the fault's. */
function followsClear(read, invalidations) {
  return invalidations.some(
    ({ method, versions, start }) =>
      method === 'clear' &&
      read.key in versions &&
      read.end >= start &&
      read.start < start + WINDOW,
  );
}

function between(reads, start, end) {
  return reads.filter((read) => read.start >= start && read.start < end);
}
