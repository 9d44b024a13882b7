import { bar, byId, h, show } from './dom.js';
import { bytes, count, duration, NOTHING, percent, visible } from './format.js';

const STATUS_TONES = { up: 'good', degraded: 'warn', down: 'bad' };

export function showStores({ health, totals }) {
  const stores = Object.entries(health.stores).map(([name, store]) => storeCard(name, store));
  show(byId('stores'), stores, countsCard(totals));
}

function storeCard(name, store) {
  const {
    status,
    driver,
    latency,
    error,
    breaker,
    queuedInvalidations,
    usage = {},
    layers,
  } = store;
  const hasLimit = usage.limit > 0 && usage.bytes !== undefined;
  const size = usage.bytes === undefined ? NOTHING : bytes(usage.bytes);
  return h(
    'article',
    { class: 'card' },
    h(
      'header',
      {},
      h('h2', {}, `Store ${visible(name)}`),
      h('p', { class: 'note' }, driver),
      h('span', { class: `pill ${STATUS_TONES[status]}` }, h('span', { class: 'dot' }), status),
    ),
    error !== undefined && h('p', { class: 'bad-text' }, error),
    facts([
      ['Answers in', duration(latency)],
      ['Breaker', breaker],
      ['Queued invalidations', count(queuedInvalidations)],
      ['Records', usage.entries === undefined ? NOTHING : count(usage.entries)],
      ...layers.map((layer) => [`Layer ${layer.driver}`, layer.inUse ? 'in use' : 'out of use']),
      ['Size', hasLimit ? `${size} of ${bytes(usage.limit)}` : size],
    ]),
    hasLimit && bar(usage.bytes / usage.limit, 'p50'),
  );
}

function countsCard(totals) {
  const layers = Object.entries(totals.hitsByLayer).filter(([, hits]) => hits > 0);
  return h(
    'article',
    { class: 'card' },
    h('header', {}, h('h2', {}, 'All pools')),
    facts([
      ...layers.map(([layer, hits]) => [`Hits from ${layer}`, percent(hits, totals.hits)]),
      ['Loads shared', count(totals.sharedLoads)],
      ['Stale values after errors', count(totals.fallbacks)],
      ['Keys deleted', count(totals.deletes)],
      ['Tags invalidated', count(totals.invalidatedTags)],
      ['Writes refused by an invalidation', count(totals.refusedWrites)],
    ]),
  );
}

function facts(pairs) {
  const rows = pairs.map(([name, value]) => h('div', {}, h('dt', {}, name), h('dd', {}, value)));
  return h('dl', { class: 'facts' }, rows);
}
