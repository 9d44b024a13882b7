import assert from 'node:assert/strict';
import { setTimeout as sleep } from 'node:timers/promises';
import { isDeepStrictEqual } from 'node:util';
import { ask } from '../../test/support/servers/redis-admin.js';
import { loadContender } from '../contenders/load-contender.js';
import { settings } from './settings.js';

const KEY = 'the-key';
const TAG = 'the-tag';
const PATIENCE = 3000;
// Some peers compare timestamps, or write without waiting. This keeps the steps apart for them.
const settle = () => sleep(25);

class User {
  name = 'a name';
}
const TYPES = {
  Date: new Date(0),
  Map: new Map([[1, 2]]),
  Set: new Set([1]),
  BigInt: 1n,
  Buffer: Buffer.from('bytes'),
  NaN: NaN,
  class: new User(),
};
const INVALIDATIONS = {
  delete: (cache) => cache.delete(KEY),
  tag: (cache) => cache.invalidateTag(TAG),
  clear: (cache) => cache.clear(),
};

const openCache = await loadContender({ ...settings, keys: 100 });
const logger = { warn() {}, error() {}, debug() {} };
let scenarios = 0;
let connected;

export async function runScenarios() {
  const [probe] = await instances(1, async () => 'value', tagged('tag'));
  const ifTagged = (scenario) => (probe.invalidateTag ? scenario() : 'has no tags');
  return {
    'A load races a delete': await race('delete'),
    'A load races a tag invalidation': await ifTagged(() => race('tag')),
    'A load races a clear': await race('clear'),
    'Loads for a cold key, 4 instances': await coldKey(),
    'A tag record is evicted': await ifTagged(evictedTag),
    'Types kept through Redis': await typesKept(),
    'A caller changes a memory hit': await changedHit(),
  };
}

export async function connect() {
  [connected] = await instances(1, async () => 'value');
  await connected.get(KEY);
}

export async function readWhilePaused() {
  const start = performance.now();
  const seconds = () => `${((performance.now() - start) / 1000).toFixed(1)} s`;
  const read = connected.get(KEY).then(
    (value) => (value === 'value' ? `loads after ${seconds()}` : '**wrong value**'),
    () => `**rejects** after ${seconds()}`,
  );
  const hang = sleep(PATIENCE, `**no answer** in ${PATIENCE / 1000} s`);
  return { 'Redis is paused': await Promise.race([read, hang]) };
}

/** Caches that share only a fresh prefix in Redis. They end with the process. */
function instances(length, load, changes) {
  const prefix = `${settings.prefix}-${scenarios++}`;
  const open = () => openCache(load, { prefix, logger, ...changes });
  return Promise.all(Array.from({ length }, open));
}

function tagged(kind) {
  return kind === 'tag' ? { tagsFor: () => [TAG] } : {};
}

async function race(kind) {
  const [own, other] = [await isStaleAfterRace(kind, 0), await isStaleAfterRace(kind, 1)];
  if (own === other) return own ? '**stale**' : 'fresh';
  return `**stale** if ${own ? 'the same' : 'another'} instance invalidates`;
}

async function isStaleAfterRace(kind, invalidator) {
  let row = 'first';
  let updating;
  const load = async () => {
    const value = row;
    // An invalidation may wait for the load, so the load does not wait for it for ever.
    if (value === 'old') await Promise.race([(updating ??= update('new')), sleep(PATIENCE)]);
    return value;
  };
  const caches = await instances(2, load, tagged(kind));
  const update = async (value) => {
    await settle();
    row = value;
    await INVALIDATIONS[kind](caches[invalidator]);
    await settle();
  };

  await caches[0].get(KEY);
  await update('old');
  await caches[0].get(KEY);
  assert(updating, `The ${kind} had no effect even without a race.`);
  await Promise.resolve(updating);
  await settle();
  return (await caches[0].get(KEY)) !== 'new';
}

async function coldKey() {
  let loads = 0;
  const caches = await instances(4, async (key) => {
    if (key !== KEY) return 'connected';
    loads++;
    return sleep(200, 'value');
  });
  for (const cache of caches) await cache.get('another-key');
  const reads = caches.flatMap((cache) => Array.from({ length: 16 }, () => cache.get(KEY)));
  assert.deepEqual(new Set(await Promise.all(reads)), new Set(['value']));
  return loads === 1 ? '1' : `**${loads}**`;
}

/** Redis may drop the record before the invalidation or after it. */
async function evictedTag() {
  // Reloading the first entry makes a new record, which must not revive the second.
  const entries = [KEY, `${KEY}-2`];
  let evicted = 0;
  let stale = false;
  for (const evictsFirst of [true, false]) {
    let row = 'old';
    const [cache] = await instances(1, async () => row, tagged('tag'));
    const evict = async () => {
      const keys = await ask(settings, 'KEYS', `*${TAG}*`);
      const records = keys.filter((key) => !key.includes(KEY));
      if (records.length > 0) evicted += await ask(settings, 'DEL', ...records);
    };
    await ask(settings, 'FLUSHALL');
    for (const key of entries) await cache.get(key);
    await settle();
    row = 'new';
    if (evictsFirst) await evict();
    await cache.invalidateTag(TAG);
    if (!evictsFirst) await evict();
    await settle();
    for (const key of entries) {
      if ((await cache.get(key)) !== 'new') stale = true;
      await settle();
    }
  }
  assert(evicted > 0, 'No tag record was found to evict.');
  return stale ? '**stale**' : 'fresh';
}

async function typesKept() {
  const kept = [];
  for (const [name, value] of Object.entries(TYPES)) {
    let loads = 0;
    const [cache] = await instances(1, async () => {
      loads++;
      return { value };
    });
    const read = () => cache.get(KEY).catch(() => undefined);
    await read();
    await settle();
    if (isDeepStrictEqual(await read(), { value }) && loads === 1) kept.push(name);
  }
  const total = Object.keys(TYPES).length;
  if (kept.length === total) return `all ${total}`;
  return `**${kept.length} of ${total}**${kept.length > 0 ? ` (${kept.join(', ')})` : ''}`;
}

async function changedHit() {
  const load = async () => ({ stock: { count: 1 } });
  const [cache] = await instances(1, load, { store: 'memory', url: undefined });
  await cache.get(KEY);
  await settle();
  (await cache.get(KEY)).stock.count = 0;
  await settle();
  return (await cache.get(KEY)).stock.count === 1 ? 'isolated' : '**others see it**';
}
