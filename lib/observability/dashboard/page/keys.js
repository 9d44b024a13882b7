import { actionButton } from './actions.js';
import { byId, h, show } from './dom.js';
import { bytes, count, visible } from './format.js';

const SHOWN_KEYS = 10;
const RANKINGS = [
  {
    list: 'hottest',
    title: 'Hottest',
    note: 'sampled hits',
    figure: 'hits',
    order: -1,
    format: count,
  },
  {
    list: 'leastUsed',
    title: 'Least used',
    note: 'sampled hits, of sampled keys',
    figure: 'hits',
    order: 1,
    format: count,
  },
  {
    list: 'largest',
    title: 'Largest',
    note: 'as written',
    figure: 'bytes',
    order: -1,
    format: bytes,
  },
];

export function showKeys({ pools, readOnly }) {
  const select = byId('key-pool');
  const chosen = select.value;
  const options = pools.map(({ name }) => h('option', { value: name }, visible(name)));
  show(select, h('option', { value: '' }, 'All pools'), options);
  const shown = pools.filter(({ name }) => !chosen || `${name}.`.startsWith(`${chosen}.`));
  show(
    byId('keys'),
    RANKINGS.map((each) => ranking(each, shown, readOnly)),
  );
}

function ranking({ list, title, note, figure, order, format }, pools, readOnly) {
  const entries = pools
    .flatMap(({ name, topKeys }) =>
      (topKeys?.[list] ?? []).map((entry) => ({ ...entry, pool: name })),
    )
    .sort((a, b) => order * (a[figure] - b[figure]))
    .slice(0, SHOWN_KEYS);
  const items = entries.map((entry) => {
    const { pool, namespaces, key } = entry;
    const place = visible([pool, ...namespaces].join(' › '));
    return h(
      'li',
      {},
      h(
        'div',
        {},
        h('code', { title: visible(key) }, visible(key)),
        h('span', { class: 'note', title: place }, place),
      ),
      h('b', {}, format(entry[figure])),
      !readOnly &&
        actionButton('×', `Delete ${key}`, { action: 'delete', pool, namespaces, key }, list),
    );
  });
  return h(
    'section',
    { 'aria-label': title },
    h('h3', {}, title, h('span', { class: 'note' }, note)),
    items.length > 0
      ? h('ol', {}, items)
      : h('p', { class: 'note' }, pools.some(({ topKeys }) => topKeys) ? 'None yet.' : 'Hidden.'),
  );
}
