// One instance of an app. It works until its parent disconnects, and must then end by itself.
import { monitorEventLoopDelay } from 'node:perf_hooks';
import { createHoard, layeredDriver, StoreError } from 'nestjs-hoard/core';
import { redisDriver } from 'nestjs-hoard/redis';
import { openHistory } from '../history.js';
import { seededRandom } from '../random.js';
import { now } from '../time.js';
import { keysOf, SHELVES } from './shelves.js';
import { openSource } from './source.js';
import { SourceDown, Workload } from './workload.js';

const TICK = 20;
const CALLS_A_TICK = 3;

const { folder, name, seed, connection } = JSON.parse(process.argv[2]);
const record = openHistory(folder, name);
const recordError = (error) => record({ type: 'error', message: error?.stack ?? String(error) });
const log = (message) => record({ type: 'log', at: now(), message });
process.on('unhandledRejection', recordError);

const store = connection.url ?? redisDriver(connection);
const manager = createHoard({
  store: connection.layered ? layeredDriver({ layers: ['memory:', store] }) : store,
  logger: { error: log, warn: log, debug: log },
});
let storeErrors = 0;
manager.on('error', ({ error }) => {
  if (error instanceof StoreError) storeErrors++;
  else if (!(error instanceof SourceDown)) recordError(error);
});

const source = openSource(folder, keysOf(SHELVES));
const workload = new Workload(manager.getPool(), source, seededRandom(seed), record);
const stalls = monitorEventLoopDelay();
stalls.enable();

// Calls start on time whether or not the earlier ones are over, as requests do.
const running = new Set();
const ticker = setInterval(() => {
  for (let count = 0; count < CALLS_A_TICK; count++) {
    const call = workload
      .step()
      .catch(recordError)
      .finally(() => running.delete(call));
    running.add(call);
  }
}, TICK);

async function finish() {
  clearInterval(ticker);
  await Promise.all(running);
  await manager.close();
  record({ type: 'finished', storeErrors, longestStall: stalls.max / 1e6 });
}

if (process.connected) process.once('disconnect', () => void finish()).send('ready');
else await finish();
