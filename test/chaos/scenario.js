import { setTimeout as sleep } from 'node:timers/promises';
import { untilAll } from '../support/servers/redis-admin.js';
import { MAX_RECOVERY } from './checker/bounds.js';
import { openHistory } from './history.js';
import { seededRandom } from './random.js';
import { memcached } from './stores/memcached.js';
import { cluster, layered, redis, sentinel } from './stores/redis.js';
import { now } from './time.js';
import { startWorker } from './workers.js';

/** Slowest first. Each starts its servers, and says how to reach, probe, harm and stop them. */
export const STORES = { sentinel, cluster, layered, redis, memcached };

const WORKERS = ['worker-1', 'worker-2', 'worker-3'];
const WARM_UP = 1000;
const BASELINE = 1500;
const CALM = MAX_RECOVERY + 1000;

/** Runs the workers on one store through its faults, and leaves the histories in `folder`. */
export async function runScenario(name, folder, { seed, duration }) {
  const record = openHistory(folder, 'scenario');
  const random = seededRandom(`${seed} ${name}`);
  let store;
  let workers = [];
  try {
    store = await STORES[name](random);
    const { connection, faults } = store;
    record({
      type: 'plan',
      workers: WORKERS,
      faults: Object.keys(faults),
      hasLocalLayer: !!connection.layered,
    });
    workers = WORKERS.map((worker) =>
      startWorker({ folder, name: worker, seed: `${seed} ${name} ${worker}`, connection }),
    );
    await Promise.all(workers.map(({ ready }) => ready));
    await sleep(WARM_UP);
    const start = now();
    await sleep(BASELINE);
    record({ type: 'baseline', start, end: now() });
    for (const kind of schedule(Object.keys(faults), random, now() + duration)) {
      await inflict(store, kind, record);
    }
  } catch (error) {
    record({ type: 'error', message: error.stack });
  } finally {
    await Promise.all(
      workers.map(async (each) =>
        record({ type: 'exit', worker: each.name, status: await each.stop() }),
      ),
    );
    await store?.stop();
  }
}

/** Every kind once, and then more until the time is up. */
function* schedule(kinds, random, end) {
  yield* random.shuffle(kinds);
  for (;;) {
    for (const kind of random.shuffle(kinds)) {
      if (now() >= end) return;
      yield kind;
    }
  }
}

async function inflict(store, kind, record) {
  const start = now();
  const { lostAt, repair } = (await store.faults[kind]()) ?? {};
  await untilAll([store], `the store answers after "${kind}"`, () =>
    store.answers().catch(() => false),
  );
  const answeredAt = now();
  await sleep(CALM);
  record({ type: 'fault', kind, start, lostAt, answeredAt, end: now() });
  await repair?.();
}
