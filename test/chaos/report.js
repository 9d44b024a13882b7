import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { checkHistory } from './checker/check-history.js';
import { readHistory } from './history.js';

const SHOWN_VIOLATIONS = 10;

const ROWS = {
  faults: 'Faults',
  reads: 'Reads',
  hits: 'Hits',
  invalidations: 'Invalidations',
  unconfirmed: 'Invalidations that gave false',
  stale: 'Stale reads',
  failover: 'Old reads: failover',
  queued: 'Old reads: queued elsewhere',
  lagging: 'Old reads: local layer',
  worstLag: 'Worst local lag, ms',
  worstRecovery: 'Worst recovery, ms',
  slowestCall: 'Slowest call, ms',
  longestStall: 'Longest event loop stall, ms',
};

/** Checks the history of each store in `folder`, prints the outcome, and says whether all passed. */
export function report(folder) {
  const results = readdirSync(folder).map((store) => ({
    store,
    ...checkHistory(readHistory(join(folder, store))),
  }));
  const rowOf = (figure) =>
    Object.fromEntries(
      results
        .filter(({ figures }) => figures[figure] !== undefined)
        .map(({ store, figures }) => [store, Math.round(figures[figure])]),
    );
  console.table(
    Object.fromEntries(Object.entries(ROWS).map(([name, title]) => [title, rowOf(name)])),
  );
  for (const { store, violations } of results) {
    console.log(
      `${store}: ${violations.length === 0 ? 'passed' : `${violations.length} violation(s)`}`,
    );
    for (const violation of violations.slice(0, SHOWN_VIOLATIONS)) console.log(`  ${violation}`);
  }
  return results.length > 0 && results.every(({ violations }) => violations.length === 0);
}
