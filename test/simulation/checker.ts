import { inspect } from 'node:util';
import { type Call, describeRow, type Row, titleOf } from './history.js';

export interface Violation {
  readonly kind:
    'stale read' | 'wrong key' | 'never settled' | 'error' | 'unhandled rejection' | 'leak';
  readonly detail: string;
}

export function findViolations(calls: readonly Call[]): Violation[] {
  const violations: Violation[] = [];
  for (const call of calls) {
    const report = (kind: Violation['kind'], detail: string) =>
      violations.push({ kind, detail: `${titleOf(call)} ${detail}` });
    if (call.ended === Infinity) report('never settled', 'is still pending');
    if (call.unexpectedError) report('error', `threw ${inspect(call.unexpectedError)}`);
    const outdater = (row: Row) =>
      calls.find((other) => other.ended < call.began && outdates(other, row, calls));
    if (call.found) {
      const rows = calls.flatMap((other) => (other.began < call.ended ? other.produced : []));
      if (rows.filter((row) => row.path === call.found).every(outdater)) {
        report('stale read', 'found a row, though every one had been invalidated');
      }
    }
    for (const { path, row } of call.received) {
      if (row?.path !== path) {
        report('wrong key', `got ${inspect(row)} for ${path}`);
        continue;
      }
      const writer = outdater(row);
      if (writer) report('stale read', `got ${describeRow(row)} after ${titleOf(writer)} resolved`);
    }
  }
  return violations;
}

function outdates({ invalidation, began }: Call, row: Row, calls: readonly Call[]): boolean {
  if (!invalidation || row.version >= invalidation.version || !invalidation.covers(row)) {
    return false;
  }
  // A `set` that was still under way, or that timed out, may land on either side.
  const origin = calls[row.origin];
  return !origin.unleased || (origin.invalidation !== undefined && origin.ended < began);
}

/** Shows that the calls met each other: a cache that stores nothing is never stale either. */
export function countEncounters(calls: readonly Call[]) {
  const counts = { hits: 0, sharedLoads: 0, awaitedLoads: 0, invalidations: 0 };
  for (const call of calls) {
    if (call.invalidation) counts.invalidations++;
    for (const { row } of call.received) {
      const origin = calls[row?.origin];
      if (!origin || origin === call) continue;
      if (origin.ended < call.began) counts.hits++;
      else if (call.name.startsWith('remember') && call.began < (origin.loaded ?? 0)) {
        counts[origin.process === call.process ? 'sharedLoads' : 'awaitedLoads']++;
      }
    }
  }
  return counts;
}
