import { byId, h, show } from './dom.js';
import { count, duration, NOTHING, percent, rate, visible } from './format.js';

const ADVICE_TITLES = {
  'rarely-read': 'Rarely read',
  'short-ttl': 'TTL too short',
  uncompressed: 'Large values',
  'early-eviction': 'Evicted too soon',
};

export function showSummary({ instance, now, readOnly, verdict, totals, advice, timeline }) {
  const since = new Date(totals.since).toLocaleString([], {
    dateStyle: 'medium',
    timeStyle: 'short',
  });
  show(
    byId('instance'),
    h('strong', {}, 'This instance only'),
    ` · ${instance} · since ${since}`,
    readOnly && ' · read-only',
  );
  show(
    byId('verdict'),
    h(
      'div',
      { class: `verdict ${verdict.tone}` },
      h('h2', {}, h('span', { class: 'dot' }), verdict.title),
      h(
        'p',
        {},
        verdict.detail,
        verdict.tone === 'good' && advice.length === 0 && ' The figures suggest no change.',
      ),
    ),
  );
  const lastMinute = timeline.intervals.filter(({ at }) => at > now - 60_000);
  show(byId('tiles'), tiles(totals, lastMinute));
  show(byId('advice'), advice.map(adviceCard));
}

function tiles(totals, intervals) {
  const { hits, misses, latency, timeSaved, errors, failedLoads } = totals;
  const recent = (figure) => intervals.reduce((sum, interval) => sum + interval[figure], 0);
  const recentReads = recent('hits') + recent('misses');
  const perSecond = recentReads && (1000 * recentReads) / recent('duration');
  return [
    tile(
      'Hit rate',
      percent(hits, hits + misses),
      recentReads > 0
        ? `${percent(recent('hits'), recentReads)} in the last minute`
        : 'no recent reads',
    ),
    tile('Time saved', timeSaved > 0 ? duration(timeSaved) : NOTHING, 'estimated from loads'),
    tile('Reads', count(hits + misses), `${rate(perSecond)}/s in the last minute`),
    latencyTile('Median read', latency.reads, `${count(totals.staleHits)} stale`),
    latencyTile('Median load', latency.loads, `${count(failedLoads)} failed`),
    tile(
      'Errors',
      count(errors),
      `${count(recent('errors'))} in the last minute`,
      recent('errors') > 0,
    ),
  ];
}

function latencyTile(name, { count: timed, p50, p99 }, remark) {
  if (timed === 0) return tile(name, NOTHING, 'none yet');
  return tile(name, duration(p50), `p99 ${duration(p99)} · ${remark}`);
}

function tile(name, figure, note, isBad = false) {
  return h(
    'div',
    { class: 'tile' },
    h('dt', {}, name),
    h('dd', { class: isBad ? 'figure bad-text' : 'figure' }, figure),
    h('dd', { class: 'note' }, note),
  );
}

function adviceCard({ kind, pool, message }) {
  return h(
    'article',
    {},
    h('h3', {}, ADVICE_TITLES[kind] ?? 'Advice', h('code', {}, visible(pool))),
    h('p', {}, message),
  );
}
