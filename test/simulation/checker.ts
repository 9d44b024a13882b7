import { inspect } from 'node:util';
import {
  type Call,
  describeRow,
  type History,
  NEVER,
  type Point,
  type Row,
  titleOf,
} from './history.js';

export interface Violation {
  readonly kind:
    'stale read' | 'wrong key' | 'never settled' | 'error' | 'unhandled rejection' | 'leak';
  readonly detail: string;
}

export function findViolations({ calls, recovered }: History): Violation[] {
  const violations: Violation[] = [];
  for (const call of calls) {
    const report = (kind: Violation['kind'], detail: string) =>
      violations.push({ kind, detail: `${titleOf(call)} ${detail}` });
    if (call.ended === NEVER) report('never settled', 'is still pending');
    if (call.unexpectedError) report('error', `threw ${inspect(call.unexpectedError)}`);
    const outdater = (row: Row) =>
      calls.find((other) => outdates(other, row, calls) && binds(other, call, recovered));
    if (call.found) {
      const rows = calls.flatMap((other) =>
        isBefore(other.began, call.ended) ? other.produced : [],
      );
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

function isBefore(first: Point, second: Point): boolean {
  return first.moment < second.moment;
}

/**
 * An invalidation holds in its own process as soon as it has resolved, to whatever. In the others
 * it holds once it is confirmed or replayed, and their local layers have had their time.
 */
function binds(writer: Call, reader: Call, recovered: Point): boolean {
  if (!isBefore(writer.ended, reader.began)) return false;
  if (writer.process === reader.process) return true;
  const since = writer.invalidation?.confirmed ? writer.ended : recovered;
  return isBefore(since, reader.began) && reader.began.time >= since.time + reader.lag;
}

function outdates({ invalidation, began }: Call, row: Row, calls: readonly Call[]): boolean {
  if (!invalidation || row.version >= invalidation.version || !invalidation.covers(row)) {
    return false;
  }
  // A `set` that was still under way, or that timed out, may land on either side.
  const origin = calls[row.origin];
  return !origin.unleased || (!!origin.invalidation?.confirmed && isBefore(origin.ended, began));
}

/** Shows that the calls met each other: a cache that stores nothing is never stale either. */
export function countEncounters(calls: readonly Call[]) {
  const counts = { hits: 0, sharedLoads: 0, awaitedLoads: 0, invalidations: 0 };
  for (const call of calls) {
    if (call.invalidation?.confirmed) counts.invalidations++;
    for (const { row } of call.received) {
      const origin = calls[row?.origin];
      if (!origin || origin === call) continue;
      if (isBefore(origin.ended, call.began)) counts.hits++;
      else if (call.name.startsWith('remember') && call.began.moment < (origin.loaded ?? 0)) {
        counts[origin.process === call.process ? 'sharedLoads' : 'awaitedLoads']++;
      }
    }
  }
  return counts;
}
