import { median, spread } from '../statistics.js';
import { TARGETS } from '../targets.js';
import { rounded, time, times } from './units.js';

const TABLES = { speed: speedTable, clear: clearTable, size: sizeTable, correctness: outcomeTable };

export function caseTable(result) {
  return TABLES[result.kind](result);
}

export function targetsTable(results) {
  const rows = TARGETS.flatMap(({ caseId, least, most, against, ratio }) => {
    const result = results.find(({ id }) => id === caseId);
    const measured = result ? ratio(result.rows) : NaN;
    if (Number.isNaN(measured)) return [];
    const met = least ? measured >= least : measured <= most;
    const target = `${least ? `≥ ${least}` : `≤ ${most}`}× ${against}`;
    return [[result.title, target, times(measured), met ? 'met' : '**missed**']];
  });
  return { head: ['Case', 'Target', 'Measured', 'Result'], rows, figures: [2] };
}

/** Every case in which a peer beats the first of Hoard's contenders. */
export function lossesTable(results) {
  const rows = results.flatMap(({ kind, title, rows: [ours, ...others] }) => {
    if (kind !== 'speed') return [];
    const ahead = others
      .filter(({ role }) => role === 'peer')
      .map((peer) => ({ ...peer, lead: median(peer.samples) / median(ours.samples) }))
      .filter(({ lead }) => lead > 1)
      .map((peer) => `${peer.label} ${times(peer.lead)}${caveat(peer)}`);
    return ahead.length > 0 ? [[title, ahead.join(', ')]] : [];
  });
  return { head: ['Case', "Faster peers, against Hoard's throughput"], rows };
}

export function caveat({ copies, keepsTypes }) {
  if (!keepsTypes) return ' (loses types)';
  return copies ? '' : ' (no copy)';
}

function speedTable({ rows }) {
  const first = median(rows[0].samples);
  return {
    head: ['Contender', 'Calls/s', 'Spread', 'Relative', 'Cost', 'p99'],
    figures: [1, 2, 3, 4, 5],
    rows: rows.map((row) => {
      const speed = median(row.samples);
      const figures = [rounded(speed), plusOrMinus(row.samples), times(speed / first)];
      return [row.label + caveat(row), ...figures, time(1000 / speed), time(row.p99)];
    }),
  };
}

function clearTable({ rows }) {
  const cell = (samples) => `${time(median(samples))} ${plusOrMinus(samples)}`;
  return {
    head: ['Scope', '100 entries', '1,000,000 entries', 'Samples'],
    figures: [1, 2, 3],
    rows: rows.map(({ label, few, many }) => [label, cell(few), cell(many), `${many.length}`]),
  };
}

function sizeTable({ rows }) {
  return {
    head: ['Contender', 'Bytes'],
    figures: [1],
    rows: rows.map(({ label, bytes }) => [label, rounded(bytes, 4)]),
  };
}

function outcomeTable({ rows }) {
  return {
    head: ['Scenario', ...rows.map(({ label }) => label)],
    rows: Object.keys(rows[0].outcomes).map((name) => [
      name,
      ...rows.map(({ outcomes }) => outcomes[name]),
    ]),
  };
}

function plusOrMinus(samples) {
  return `±${Math.round(spread(samples) * 100)}%`;
}
