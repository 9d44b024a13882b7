import { byId, h, show } from './dom.js';
import { visible } from './format.js';
import { ask } from './server.js';

const OUTCOME_TIME = 8000;
const UNCONFIRMED = 'The store has not confirmed the change. It is queued and will be tried again.';

const target = (text) => h('code', { class: 'target' }, visible(text));
const field = (label, control) => h('label', {}, label, control);
const textInput = (name) =>
  h('input', { name, required: '', autocomplete: 'off', spellcheck: false });

/** `body` says what is about to happen, and asks for what the request lacks. */
const DIALOGS = {
  clear: {
    verb: 'Clear pool',
    done: ({ pool }) => `Cleared ${pool}.`,
    body: ({ pool }) => [
      target(pool),
      h('p', {}, 'All its entries go, with those of its child pools and namespaces.'),
    ],
  },
  delete: {
    verb: 'Delete key',
    done: ({ key }) => `Deleted ${key}.`,
    body: ({ pool, namespaces, key }, pools) =>
      key === undefined
        ? [
            field(
              'Pool',
              h(
                'select',
                { name: 'pool' },
                pools.map(({ name }) => h('option', { value: name }, visible(name))),
              ),
            ),
            field('Namespaces, if any, one a line', h('textarea', { name: 'namespaces', rows: 2 })),
            field('Key', textInput('key')),
          ]
        : [
            target(key),
            h('p', {}, `It is deleted from ${visible([pool, ...namespaces].join(' › '))}.`),
          ],
  },
  invalidate: {
    verb: 'Invalidate tag',
    done: ({ tag }) => `Invalidated ${tag}.`,
    body: () => [
      field('Tag', textInput('tag')),
      h('p', {}, 'Every entry that carries it goes, in all pools and stores.'),
    ],
  },
};

let pending;
let outcomeTimer;

/** `place` tells apart two buttons for the same request. */
export function actionButton(text, label, request, place = '') {
  const json = JSON.stringify(request);
  const name = visible(label);
  return h(
    'button',
    {
      type: 'button',
      class: 'action',
      'aria-label': name,
      title: name,
      'data-request': json,
      'data-id': place + json,
    },
    text,
  );
}

export function showActions({ readOnly }) {
  show(
    byId('changes'),
    !readOnly && [
      actionButton('Delete a key…', 'Delete a key', { action: 'delete' }),
      actionButton('Invalidate a tag…', 'Invalidate a tag', { action: 'invalidate' }),
    ],
  );
}

export function setUpActions(afterChange) {
  byId('cancel').addEventListener('click', () => byId('confirm').close());
  byId('confirm-form').addEventListener('submit', (event) => {
    event.preventDefault();
    void submit(Object.fromEntries(new FormData(event.target))).then(afterChange);
  });
}

/** The focus lands on the first field or on Cancel, so a second Enter does no harm. */
export function askToConfirm(request, pools) {
  const { verb, body } = DIALOGS[request.action];
  pending = request;
  show(byId('confirm-title'), `${verb}?`);
  show(byId('proceed'), verb);
  show(byId('confirm-error'));
  byId('confirm-body').replaceChildren(
    ...body(request, pools),
    h(
      'p',
      { class: 'note' },
      'This affects every instance that shares the store, and cannot be undone.',
    ),
  );
  byId('confirm').showModal();
}

async function submit({ namespaces, ...typed }) {
  const request = { ...pending, ...typed };
  if (namespaces) request.namespaces = namespaces.split(/\r?\n/).filter(Boolean);
  byId('proceed').disabled = true;
  try {
    const { confirmed } = await ask('actions', request);
    byId('confirm').close();
    announce(confirmed ? visible(DIALOGS[request.action].done(request)) : UNCONFIRMED);
  } catch (error) {
    if (byId('confirm').open) show(byId('confirm-error'), error.message);
    else announce(error.message);
  } finally {
    byId('proceed').disabled = false;
  }
}

function announce(text) {
  show(byId('outcome'), h('p', {}, text));
  clearTimeout(outcomeTimer);
  outcomeTimer = setTimeout(() => show(byId('outcome')), OUTCOME_TIME);
}
