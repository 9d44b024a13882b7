import { askToConfirm, setUpActions, showActions } from './actions.js';
import { byId, h, show } from './dom.js';
import { showKeys } from './keys.js';
import { setUpPlots, showPlots } from './plots.js';
import { showPools, toggleFold } from './pools.js';
import { ask } from './server.js';
import { showStores } from './stores.js';
import { showSummary } from './summary.js';
import { setUpTheme } from './theme.js';

const REFRESH_TIME = 2000;
const SECTIONS = [showActions, showSummary, showPlots, showPools, showKeys, showStores];

let overview;
let isPaused = false;
let latestRequest = 0;
const instancesSeen = new Set();

async function refresh() {
  const request = ++latestRequest;
  try {
    const answer = await ask('data');
    if (request !== latestRequest) return;
    overview = answer;
    instancesSeen.add(overview.instance);
    document.querySelector('main').hidden = false;
    for (const showSection of SECTIONS) showSection(overview);
    warn(
      instancesSeen.size > 1 &&
        `${instancesSeen.size} processes have answered this page, after a restart or through a load balancer. Each has figures of its own.`,
    );
  } catch (error) {
    if (request !== latestRequest) return;
    const age = overview && ` The figures are from ${new Date(overview.now).toLocaleTimeString()}.`;
    warn(error.message + (age ?? ''));
  }
}

function warn(text) {
  show(byId('trouble'), text && h('p', { class: 'banner' }, text));
}

/** An unseen page asks for nothing, since each refresh makes a call to every store. */
async function keepFresh() {
  if (!overview || !(isPaused || document.hidden)) await refresh();
  setTimeout(() => void keepFresh(), REFRESH_TIME);
}

document.addEventListener('click', ({ target }) => {
  const { request, fold } = target.closest('button')?.dataset ?? {};
  if (request) askToConfirm(JSON.parse(request), overview.pools);
  if (fold) {
    toggleFold(fold);
    showPools(overview);
  }
});
byId('key-pool').addEventListener('change', () => showKeys(overview));
byId('pause').addEventListener('click', () => {
  isPaused = !isPaused;
  show(byId('pause'), isPaused ? 'Resume' : 'Pause');
  if (isPaused) latestRequest++;
  else void refresh();
});
setUpTheme();
setUpPlots();
setUpActions(refresh);
void keepFresh();
