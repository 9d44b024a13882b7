import assert from 'node:assert/strict';
import { setImmediate } from 'node:timers/promises';
import { loadContender } from '../contenders/load-contender.js';
import { idOf, keyOf, VALUES } from '../workload.js';
import { forEachId } from './for-each-id.js';
import { settings } from './settings.js';

const openCache = await loadContender(settings);
const kept = [];

/** Every load makes a new value, so a cache that keeps the object pays for it. */
export async function fill(entries) {
  let loads = 0;
  const load = async (key) => {
    loads++;
    return VALUES.small(idOf(key));
  };
  const cache = await openCache(load, { capacity: entries });
  kept.push(cache);
  const read = async (id) => assert.equal((await cache.get(keyOf(id))).id, id);
  await forEachId(entries, 16, read);
  await forEachId(entries, 16, read);
  assert.equal(loads, entries, 'The cache did not keep every entry.');
}

export async function heapGrowth(entries) {
  // Compiled code and other costs of first use are not the entries'.
  await fill(entries / 10);
  const before = await settledHeap();
  await fill(entries);
  return (await settledHeap()) - before;
}

async function settledHeap() {
  for (let pass = 0; pass < 3; pass++) {
    await setImmediate();
    globalThis.gc();
  }
  const { heapUsed, external } = process.memoryUsage();
  return heapUsed + external;
}
