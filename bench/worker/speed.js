import assert from 'node:assert/strict';
import { Session } from 'node:inspector/promises';
import { createHistogram } from 'node:perf_hooks';
import { setImmediate } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import { loadContender } from '../contenders/load-contender.js';
import { idOf, keyOf, VALUES } from '../workload.js';
import { forEachId } from './for-each-id.js';
import { settings } from './settings.js';

const CALLS_PER_CLOCK_READ = 64;
const MS_BETWEEN_YIELDS = 10;
const FILLERS = 16;

const { keys: keyCount, callers, operation } = settings;
const keys = Array.from({ length: keyCount }, (_, id) => keyOf(id));
const values = keys.map((_, id) => VALUES[settings.value](id));
const latencies = createHistogram();
const inspector = new Session();
let cache;
let loads = 0;
let next = keyCount;

// Call number `serial` concerns the value `id`. A miss has a key that was never used.
const call = {
  hit: (id) => cache.get(keys[id], id),
  miss: (id, serial) => cache.get(keyOf(serial), id),
  set: (id) => cache.set(keys[id], values[id]),
}[operation];
const isRight = operation === 'set' ? (done) => done !== false : (value, id) => value.id === id;

export async function open() {
  const openCache = await loadContender(settings);
  cache = await openCache(async (key) => {
    loads++;
    return values[idOf(key) % keyCount];
  });
}

export async function fill() {
  await forEachId(keyCount, FILLERS, (id) =>
    operation === 'set' ? call(id) : cache.get(keys[id], id),
  );
}

/** One turn, in calls a second. */
export function throughput(duration) {
  return takeTurn(duration, call);
}

/** Reading the clock costs as much as the fastest calls, so this has turns of its own. */
export async function latency(duration) {
  await takeTurn(duration, async (id, serial) => {
    const start = performance.now();
    const result = await call(id, serial);
    latencies.record(Math.max(1, Math.round((performance.now() - start) * 1e6)));
    return result;
  });
}

/** Compares in full what the last calls left in the cache. */
export async function finish() {
  const loadsBefore = loads;
  const keyAt = (index) => keyOf(operation === 'miss' ? next - 1 - index : index);
  let keepsTypes = true;
  await forEachId(keyCount, FILLERS, async (index) => {
    const id = idOf(keyAt(index)) % keyCount;
    const value = await cache.get(keyAt(index), id);
    const expected = VALUES[settings.value](id);
    if (isDeepStrictEqual(value, expected)) return;
    keepsTypes = false;
    assert(settings.role !== 'hoard', `The hit for ${keyAt(index)} differs from the miss.`);
    assert.deepEqual(value, JSON.parse(JSON.stringify(expected)));
  });
  assert.equal(loads, loadsBefore, 'Values that should have been stored were loaded again.');
  const copies = (await cache.get(keys[0], 0)) !== (await cache.get(keys[0], 0));
  return { p99: latencies.percentile(99) / 1e6, keepsTypes, copies };
}

export async function startProfile() {
  inspector.connect();
  await inspector.post('Profiler.enable');
  await inspector.post('Profiler.setSamplingInterval', { interval: 200 });
  await inspector.post('Profiler.start');
}

export async function stopProfile() {
  return (await inspector.post('Profiler.stop')).profile;
}

async function takeTurn(duration, run) {
  const first = next;
  const loadsBefore = loads;
  const start = performance.now();
  const turn = { over: false, end: start + duration, yieldAt: start + MS_BETWEEN_YIELDS };
  await Promise.all(Array.from({ length: callers }, () => keepCalling(turn, run)));
  const elapsed = performance.now() - start;
  const calls = next - first;
  const loaded = loads - loadsBefore;
  assert.equal(loaded, operation === 'miss' ? calls : 0, `${calls} calls ran ${loaded} loads.`);
  return (calls / elapsed) * 1000;
}

async function keepCalling(turn, run) {
  while (!turn.over) {
    const serial = next++;
    const id = serial % keyCount;
    if (!isRight(await run(id, serial), id)) throw new Error(`Wrong result for ${keys[id]}.`);
    if (serial % CALLS_PER_CLOCK_READ !== 0) continue;
    const now = performance.now();
    if (now >= turn.end) turn.over = true;
    // Memory hits never leave the microtask queue, which would starve timers and heartbeats.
    if (callers === 1 && now >= turn.yieldAt) {
      turn.yieldAt = now + MS_BETWEEN_YIELDS;
      await setImmediate();
    }
  }
}
