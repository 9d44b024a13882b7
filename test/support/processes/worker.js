// A process with a manager from the built package, which does what its parent asks.
import { readFileSync, writeFileSync } from 'node:fs';
import { setTimeout } from 'node:timers/promises';
import { createHoard } from 'nestjs-hoard/core';

const { store, prefix } = JSON.parse(process.argv[2]);
const hoard = createHoard({
  store: typeof store === 'string' ? store : (await import(store.from))[store.call](store.with),
  prefix,
  storeTimeout: '30s',
  maxWait: '60s',
  onStoreError: 'throw',
});
const pool = hoard.getPool();

let openGate;
let gateReached;
let loads = 0;
const reached = () => new Promise((resolve) => (gateReached = resolve));
let atGate = reached();

function waitAtGate() {
  gateReached();
  return new Promise((resolve) => (openGate = resolve));
}

const actions = {
  pool: (method, ...args) => pool[method](...args),
  loads: () => loads,
  atGate: () => atGate,
  openGate() {
    atGate = reached();
    openGate();
  },
  remember: (key, value) => pool.remember(key, () => value),
  rememberAtGate: (key, value, options) =>
    pool.remember(key, () => waitAtGate().then(() => value), options),
  stampede(key, callers) {
    const load = () => setTimeout(200, `${process.pid}:${++loads}`);
    return Promise.all(Array.from({ length: callers }, () => pool.remember(key, load)));
  },
  async count(key, times) {
    const counts = [];
    while (counts.length < times) counts.push(await pool.increment(key));
    return counts;
  },
  /** Two holders at once would lose an update to the file. */
  async countUnderLock(file, times) {
    const update = async () => {
      const count = Number(readFileSync(file, 'utf8'));
      await setTimeout(1);
      writeFileSync(file, String(count + 1));
    };
    for (let done = 0; done < times; done++) await pool.lock('file').run(update, { wait: '2m' });
  },
  acquire: (name, ttl, wait) => pool.lock(name, ttl).acquire({ wait }),
};

process.on('message', ({ id, action, args }) => {
  (async () => actions[action](...args))().then(
    (result) => process.send({ id, result }),
    (error) => process.send({ id, error: error.stack }),
  );
});
process.on('disconnect', () => void hoard.close());
