import { createHoard, layeredDriver, memoryDriver } from 'nestjs-hoard/core';
import { startRedis } from '../support/servers/redis.js';
import { sampleHeap } from './heap.js';

const AT_ONCE = 50;
const OPERATIONS_A_KEY = 4;
const KEYS_A_TAG = 5;
const KEYS_A_NAMESPACE = 20;

class SourceDown extends Error {}

const failToLoad = () => Promise.reject(new SourceDown());
const rowOf = (key) => ({ key, tags: [`row:${key}`], text: 'x'.repeat(100) });

/** Their number is odd, so that each meets keys in every state. */
const OPERATIONS = [
  ({ pool, key, tags }) => pool.set(key, rowOf(key), { ttl: '1h', tags }),
  ({ pool, key }) => pool.get(key),
  ({ pool, key, tags }) => pool.remember(key, () => rowOf(key), { tags }),
  ({ pool, key }) => pool.delete(key),
  ({ pool, key }) => pool.remember(key, () => rowOf(key), { resultTags: (row) => row.tags }),
  ({ pool, key }) => pool.get(key),
  ({ pool, tags }) => pool.invalidateTags(tags),
  ({ pool, key }) => pool.lock(key).run(() => undefined, { wait: '10s' }),
  ({ pool, key }) => pool.set(key, rowOf(key)),
  ({ pool, key }) =>
    pool.rememberMany([key, `${key}+`], (keys) => new Map(keys.map((each) => [each, rowOf(each)]))),
  ({ pool, key }) => pool.lock(`abandoned:${key}`, '20ms').acquire(),
  ({ pool, key }) => pool.remember(`${key}!`, failToLoad).catch(allowSourceDown),
  ({ pool, key }) => pool.remember(key, () => rowOf(key), { ttl: '1h', refreshAhead: '1h' }),
  ({ pool, key }) => pool.increment(`count:${key}`, 1, { ttl: '1m' }),
  ({ pool }) => pool.clear(),
];

const smallMemory = () => memoryDriver({ maxItems: 200, maxSize: '256kb' });

export function churnMemory(count) {
  return churn(smallMemory(), count);
}

export async function churnLayers(count) {
  const server = await startRedis();
  try {
    return await churn(layeredDriver({ layers: [smallMemory(), server.url] }), count);
  } finally {
    await server.stop();
  }
}

/** No key, tag or namespace comes back once its few operations are over. */
async function churn(store, count) {
  const manager = createHoard({ store, storeTimeout: '10s', onStoreError: 'throw' });
  try {
    const samples = await sampleHeap(count, AT_ONCE, async (index) => {
      const id = Math.floor(index / OPERATIONS_A_KEY);
      const pool = manager.getPool().namespace(`tenant:${Math.floor(id / KEYS_A_NAMESPACE)}`);
      const target = { pool, key: `key:${id}`, tags: [`tag:${Math.floor(id / KEYS_A_TAG)}`] };
      await OPERATIONS[index % OPERATIONS.length](target);
    });
    return { samples, violations: (await stillCaches(manager)) ? [] : ['It caches nothing.'] };
  } finally {
    await manager.close();
  }
}

/** A cache that has stopped storing would stay flat too. */
async function stillCaches(manager) {
  await manager.getPool().remember('last', () => true);
  return manager.getPool().get('last');
}

function allowSourceDown(error) {
  if (!(error instanceof SourceDown)) throw error;
}
