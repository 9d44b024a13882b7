import assert from 'node:assert/strict';
import { importFromRoot } from '../contenders/import-from-root.js';
import { keyOf, TTL_SECONDS } from '../workload.js';
import { forEachId } from './for-each-id.js';
import { settings } from './settings.js';

const { createHoard, memoryDriver } = await importFromRoot('nestjs-hoard/core');

const SIZES = { few: 100, many: 1_000_000 };
const BATCH = 500;
const MEMORY_ROUNDS = 3;
const REDIS_ROUNDS = 21;
const REHEARSALS = 200;
const TAG = 'catalog';
const CLEARS = { pool: (pool) => pool.clear(), tag: (pool, tag) => pool.invalidateTags(tag) };

/** Milliseconds, as `{ pool, tag }`, each with the samples of `{ few, many }`. */
export async function timeClearing() {
  const times = { pool: { few: [], many: [] }, tag: { few: [], many: [] } };
  const inMemory = settings.store === 'memory';
  const [spare, ...caches] = ['few', 'few', 'many'].map(openCache);
  const refill = inMemory ? fill : reviver();
  for (let round = 0; round < (inMemory ? MEMORY_ROUNDS : REDIS_ROUNDS); round++) {
    for (const [index, scope] of Object.keys(CLEARS).entries()) {
      // Both are filled before either is timed, so both meet the same heap and CPU caches.
      for (const cache of [spare, ...caches]) await refill(cache);
      // The first sample after a fill is slow, whatever its size.
      await timeOnce(spare, CLEARS[scope], 2 * round + index);
      for (const cache of round % 2 ? caches.toReversed() : caches) {
        times[scope][cache.size].push(await timeOnce(cache, CLEARS[scope], 2 * round + index));
      }
    }
  }
  return times;
}

/** Each size has a store of its own. The default bounds would evict, and a fill outlasts 500 ms. */
function openCache(size, database) {
  const store = settings.url
    ? `${settings.url}/${database}`
    : memoryDriver({ maxItems: 2 * SIZES.many, maxSize: '2gb' });
  const pools = [{ name: 'measured' }, { name: 'rehearsal' }];
  const manager = createHoard({ store, pools, ttl: TTL_SECONDS, storeTimeout: '10s' });
  return { size, count: SIZES[size], manager, pool: manager.getPool('measured') };
}

async function fill({ pool, count }) {
  const length = Math.min(BATCH, count);
  await forEachId(count / length, 4, async (batch) => {
    const ids = Array.from({ length }, (_, index) => batch * length + index);
    const entries = new Map(ids.map((id) => [keyOf(id), id]));
    assert(await pool.setMany(entries, { tags: [TAG] }), 'A write failed.');
  });
}

/**
 * Filling Redis is too slow to repeat. Clearing removes only a scope's record, so putting that
 * back makes the entries live again, which `timeOnce` confirms.
 */
function reviver() {
  const scopes = new Map();
  return async (cache) => {
    const client = await cache.manager.client();
    if (!scopes.has(cache)) {
      await fill(cache);
      const keys = ['hoard:#s:measured:', `hoard:#t:${TAG}`];
      scopes.set(cache, await Promise.all(keys.map(async (k) => [k, await client.getBuffer(k)])));
    }
    for (const [key, record] of scopes.get(cache)) await client.set(key, record, 'EX', TTL_SECONDS);
  };
}

/** A read removes the dead entry that it meets, so each sample probes keys of its own. */
async function timeOnce({ manager, pool, count }, clear, sample) {
  const probes = [keyOf(sample), keyOf(count - 1 - sample)];
  assert.equal((await pool.getMany(probes)).size, probes.length, 'The entries are not live.');
  const rehearsal = manager.getPool('rehearsal');
  for (let done = 0; done < REHEARSALS; done++) {
    await rehearsal.set('key', done, { tags: ['rehearsal'] });
    await timed(clear, rehearsal, 'rehearsal');
  }
  const elapsed = await timed(clear, pool, TAG);
  assert.equal((await pool.getMany(probes)).size, 0, 'Entries survived the clearing.');
  return elapsed;
}

async function timed(clear, pool, tag) {
  const start = performance.now();
  const confirmed = await clear(pool, tag);
  const elapsed = performance.now() - start;
  assert(confirmed, 'The store did not confirm the clearing.');
  return elapsed;
}
