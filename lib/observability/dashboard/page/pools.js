import { actionButton } from './actions.js';
import { bar, byId, h, show } from './dom.js';
import { count, duration, NOTHING, percent, visible } from './format.js';

const POOL_COLUMNS = {
  Hits: ({ hits }) => count(hits),
  Misses: ({ misses }) => count(misses),
  Writes: ({ sets }) => count(sets),
  Evicted: ({ evictions }) => count(evictions),
  Errors: ({ errors }) => count(errors),
  Read: ({ read }) => duration(read),
  Load: ({ load }) => duration(load),
  Saved: ({ timeSaved }) => (timeSaved > 0 ? duration(timeSaved) : NOTHING),
};

const folded = new Set();

export function toggleFold(name) {
  if (!folded.delete(name)) folded.add(name);
}

export function showPools({ pools, readOnly, health }) {
  const showsStore = Object.keys(health.stores).length > 1;
  const isBelow = (pool, name) => pool.name.startsWith(`${name}.`);
  const rows = pools
    .filter((pool) => ![...folded].some((name) => isBelow(pool, name)))
    .map((pool) => {
      const { name, methods } = pool;
      const depth = name.split('.').length - 1;
      const canFold = methods.length > 0 || pools.some((each) => isBelow(each, name));
      const clear = actionButton('Clear', `Clear ${name}`, { action: 'clear', pool: name });
      return [
        poolRow(
          'pool',
          pool,
          depth,
          poolLabel(pool, canFold, showsStore),
          !readOnly && h('td', {}, clear),
        ),
        !folded.has(name) &&
          methods.map((method) =>
            poolRow(
              'method',
              method,
              depth + 1,
              h('code', {}, visible(method.name)),
              !readOnly && h('td', {}),
            ),
          ),
      ];
    });
  const headings = ['Pool and methods', 'Hit rate', ...Object.keys(POOL_COLUMNS)];
  const head = h(
    'tr',
    {},
    headings.map((text) => h('th', { scope: 'col' }, text)),
    !readOnly && h('td', {}),
  );
  show(byId('pools'), h('thead', {}, head), h('tbody', {}, rows));
}

function poolLabel({ name, ttl, store, enabled }, canFold, showsStore) {
  const text = visible(name.split('.').at(-1));
  const fold = {
    type: 'button',
    class: 'fold',
    'data-fold': name,
    'data-id': `fold ${name}`,
    'aria-label': visible(name),
    'aria-expanded': !folded.has(name),
  };
  const facts = [
    ttl === null ? 'no ttl' : `ttl ${duration(ttl)}`,
    showsStore && `in ${visible(store)}`,
    !enabled && 'off',
  ];
  return [
    canFold ? h('button', fold, text) : h('span', { class: 'leaf' }, text),
    h('span', { class: 'note' }, facts.filter(Boolean).join(' · ')),
  ];
}

function poolRow(kind, figures, depth, label, lastCell) {
  const { hits, misses } = figures;
  const share = hits && hits / (hits + misses);
  const indent = Array.from({ length: depth }, () => h('span', { class: 'indent' }));
  return h(
    'tr',
    { class: kind },
    h('th', { scope: 'row' }, h('div', {}, indent, label)),
    h(
      'td',
      {},
      h(
        'div',
        { class: 'share' },
        bar(share, share < 0.5 ? 'warn' : 'good'),
        h('b', {}, percent(hits, hits + misses)),
      ),
    ),
    Object.entries(POOL_COLUMNS).map(([column, textOf]) => {
      const text = textOf(figures);
      const tone = column === 'Errors' ? 'bad-text' : undefined;
      return h('td', { class: text === '0' || text === NOTHING ? 'nil' : tone }, text);
    }),
    lastCell,
  );
}
