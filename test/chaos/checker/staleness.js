import { MAX_LAG, MAX_RECOVERY, REPLICATION_WINDOW } from './bounds.js';

/** A read that missed several invalidations counts under the first of these that applies. */
const VERDICTS = ['stale', 'failover', 'queued', 'lagging'];

/**
 * Finds the reads that began after an invalidation had resolved, and yet got an older version.
 * They are `stale`, unless one of the promise's exceptions covers every invalidation they missed.
 */
export function findOldReads({ reads, invalidations, faults, hasLocalLayer }) {
  const found = Object.fromEntries(VERDICTS.map((verdict) => [verdict, []]));
  const byKey = groupByKey(invalidations);
  let worstLag = 0;
  for (const read of reads.filter(({ row }) => row)) {
    const missed = (byKey.get(read.key) ?? [])
      .filter(({ versions, end }) => end < read.start && versions[read.key] > read.row.version)
      .map((invalidation) => ({
        read,
        invalidation,
        lag: read.start - invalidation.end,
        verdict: judge(read, invalidation, faults, hasLocalLayer),
      }))
      .sort((a, b) => VERDICTS.indexOf(a.verdict) - VERDICTS.indexOf(b.verdict) || b.lag - a.lag);
    if (missed.length > 0) found[missed[0].verdict].push(missed[0]);
    for (const { invalidation, lag } of hasLocalLayer ? missed : []) {
      if (invalidation.confirmed) worstLag = Math.max(worstLag, lag);
    }
  }
  return { ...found, worstLag };
}

function judge(read, invalidation, faults, hasLocalLayer) {
  const isElsewhere = read.process !== invalidation.process;
  if (!invalidation.confirmed) {
    return isElsewhere && read.start <= replayDeadline(invalidation, faults) ? 'queued' : 'stale';
  }
  if (hasLocalLayer && isElsewhere && read.start - invalidation.end <= MAX_LAG) return 'lagging';
  return faults.some((fault) => mayHaveLost(fault, invalidation, read)) ? 'failover' : 'stale';
}

function replayDeadline({ end }, faults) {
  const outage = faults.find(({ start, answeredAt }) => start <= end && end <= answeredAt);
  return (outage?.answeredAt ?? end) + MAX_RECOVERY;
}

/** Only the old master can have confirmed it, and only its successor can have served the read. */
function mayHaveLost({ lostAt }, { start, end }, read) {
  return start <= lostAt && end >= lostAt - REPLICATION_WINDOW && read.end >= lostAt;
}

function groupByKey(invalidations) {
  const byKey = new Map();
  for (const invalidation of invalidations) {
    for (const key of Object.keys(invalidation.versions)) {
      if (!byKey.get(key)?.push(invalidation)) byKey.set(key, [invalidation]);
    }
  }
  return byKey;
}
