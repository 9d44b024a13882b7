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
export function recoveryTime(reads, workers, { answeredAt, end }, usualRate) {
  const calm = between(reads, answeredAt, end);
  const isBack = (some, span) => hitRate(some, span) >= RECOVERED_SHARE * usualRate;
  if (!isBack(calm, { start: answeredAt + MAX_RECOVERY, end })) return Infinity;
  const byWorker = workers.map((worker) => calm.filter((read) => read.process === worker));
  for (let delay = 0; answeredAt + delay + WINDOW <= end; delay += STEP) {
    const start = answeredAt + delay;
    if (byWorker.every((its) => isBack(its, { start, end: start + WINDOW }))) return delay;
  }
  return Infinity;
}

function between(reads, start, end) {
  return reads.filter((read) => read.start >= start && read.start < end);
}
