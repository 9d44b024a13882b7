import { MAX_CALL, MAX_RECOVERY } from './bounds.js';
import { hitRate, recoveryTime } from './recovery.js';
import { findOldReads } from './staleness.js';

const LEAST_HITS = 1000;
const LEAST_HIT_RATE = 0.5;
const LEAST_INVALIDATIONS = 50;
const METHODS = ['delete', 'tag', 'clear'];

/** Judges the events of one store's run. It knows nothing of Hoard, and trusts only the history. */
export function checkHistory(events) {
  const run = sortOut(events);
  const old = findOldReads(run);
  const usualRate = run.baseline ? hitRate(run.reads, run.baseline) : 0;
  const recoveries = run.faults.map((fault) => ({
    ...fault,
    time: recoveryTime(run, fault, usualRate),
  }));
  const calls = [...run.reads, ...run.invalidations];
  const figures = {
    reads: run.reads.length,
    hits: run.reads.filter(({ hit }) => hit).length,
    usualRate,
    invalidations: run.invalidations.length,
    unconfirmed: run.invalidations.filter(({ confirmed }) => !confirmed).length,
    storeErrors: run.finishes.reduce((sum, { storeErrors }) => sum + storeErrors, 0),
    faults: run.faults.length,
    stale: old.stale.length,
    failover: old.failover.length,
    queued: old.queued.length,
    lagging: old.lagging.length,
    worstLag: run.hasLocalLayer ? old.worstLag : undefined,
    worstRecovery: largest(recoveries, ({ time }) => time),
    slowestCall: largest(calls, ({ start, end }) => end - start),
    longestStall: largest(run.finishes, ({ longestStall }) => longestStall),
  };
  const violations = [
    ...failures(run, figures),
    ...shortfalls(run, figures).map((what) => `The run proves too little: ${what}.`),
    ...recoveries.filter(({ time }) => time > MAX_RECOVERY).map(describeRecovery),
    ...old.stale.map(describeStale),
  ];
  return { figures, violations };
}

function sortOut(events) {
  const all = (type) => events.filter((event) => event.type === type);
  const [plan] = all('plan');
  return {
    workers: plan?.workers ?? [],
    plannedFaults: plan?.faults ?? [],
    hasLocalLayer: plan?.hasLocalLayer,
    baseline: all('baseline')[0],
    reads: all('read'),
    invalidations: all('invalidation'),
    faults: all('fault'),
    errors: all('error'),
    finishes: all('finished'),
    exits: all('exit'),
  };
}

function* failures({ workers, errors, finishes, exits, reads }, { slowestCall }) {
  for (const error of errors) yield `Error in ${error.process}: ${error.message}`;
  for (const name of workers) {
    const status = exits.find(({ worker }) => worker === name)?.status;
    if (status !== 0) yield `${name} crashed or hung: it ended with ${status}.`;
    else if (!finishes.some((each) => each.process === name))
      yield `${name} left a call unsettled.`;
  }
  if (slowestCall > MAX_CALL) yield `A call hung for ${Math.round(slowestCall)} ms.`;
  for (const { key, row } of reads) {
    if (row && (row.key !== key || !Number.isInteger(row.version))) {
      yield `Wrong value for ${key}: ${JSON.stringify(row)}.`;
    }
  }
}

function shortfalls({ invalidations, faults, plannedFaults }, figures) {
  const confirmed = invalidations.filter((each) => each.confirmed);
  return [
    figures.hits < LEAST_HITS && `${figures.hits} hits`,
    figures.usualRate < LEAST_HIT_RATE && `a hit rate of ${figures.usualRate.toFixed(2)} at rest`,
    confirmed.length < LEAST_INVALIDATIONS && `${confirmed.length} confirmed invalidations`,
    ...METHODS.map((name) => !confirmed.some(({ method }) => method === name) && `no ${name}`),
    ...plannedFaults.map((name) => !faults.some(({ kind }) => kind === name) && `no ${name} fault`),
    figures.storeErrors === 0 && 'no fault reached a worker',
  ].filter(Boolean);
}

function describeRecovery({ kind, answeredAt, time }) {
  const outcome = time === Infinity ? 'did not recover' : `took ${time} ms to recover`;
  return `The hit rate ${outcome} after "${kind}", which ended at ${Math.round(answeredAt)}.`;
}

function describeStale({ read, invalidation, lag }) {
  return (
    `Stale read at ${Math.round(read.start)}: ${read.method} in ${read.process} got version ` +
    `${read.row.version} of ${read.key}, ${lag.toFixed(1)} ms after the ${invalidation.method} ` +
    `for version ${invalidation.versions[read.key]} resolved to ${invalidation.confirmed} in ` +
    `${invalidation.process}.`
  );
}

function largest(items, measure) {
  return items.reduce((most, item) => Math.max(most, measure(item)), 0);
}
