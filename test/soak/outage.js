import { createHoard, layeredDriver } from 'nestjs-hoard/core';
import { untilAll } from '../support/servers/redis-admin.js';
import { startRedis } from '../support/servers/redis.js';
import { sampleHeap } from './heap.js';

const AT_ONCE = 200;
const OLD_VALUES = 1000;
const QUIET = { warn() {}, error() {} };

/** Each way has a pool of its own, so that an overflow must widen to all of them. */
const INVALIDATIONS = {
  deleted: (pool, id) => pool.namespace(`tenant:${id}`).delete(id),
  replaced: (pool, id) => pool.namespace(`tenant:${id}`).set(id, 'new'),
  cleared: (pool, id) => pool.namespace(`tenant:${id}`).clear(),
  tagged: (pool, id, way) => pool.invalidateTags(`${way}:${id}`),
};

/** An overflow of tags clears everything, which would hide a mistake in the other ways. */
export function outageOfRedis(count) {
  return outage((url) => url, ['deleted', 'replaced', 'cleared'], count);
}

export function outageOfLayers(count) {
  return outage((url) => layeredDriver({ layers: ['memory:', url] }), ['deleted', 'tagged'], count);
}

async function outage(storeAt, ways, count) {
  // The old values must survive the kill, or they could not come back.
  const server = await startRedis(['--appendonly', 'yes', '--appendfsync', 'no']);
  const settings = { pools: ways.map((name) => ({ name })), storeTimeout: '10s', logger: QUIET };
  const app = createHoard({ ...settings, store: storeAt(server.url) });
  const other = createHoard({ ...settings, store: server.url });
  const untouched = createHoard({ ...settings, store: server.url, prefix: 'untouched' });
  const countOld = async (manager) =>
    (await forEachOld(manager, ways, (pool, id) => pool.get(id))).filter((value) => value === 'old')
      .length;
  try {
    for (const manager of [app, untouched]) {
      await forEachOld(manager, ways, (pool, id, way) =>
        pool.set(id, 'old', { tags: [`${way}:${id}`] }),
      );
    }
    const seeded = await countOld(other);
    await server.kill();

    // The old values go first, so that every later overflow has the chance to forget them.
    let confirmed = 0;
    const samples = await sampleHeap(count, AT_ONCE, async (index) => {
      const [way, id] = [ways[index % ways.length], Math.floor(index / ways.length)];
      const pool = app.getPool(way);
      if (await INVALIDATIONS[way](pool, id, way)) confirmed++;
      if (index % 10 === 0) await pool.remember(`loaded:${id}`, () => id);
    });

    const during = await countOld(app);
    await server.restart();
    let after = 0;
    await untilAll([app, other, untouched], 'Redis is in use again', async (manager) => {
      if (manager === app) after += await countOld(app);
      return manager.getPool().set('probe', true);
    });
    after += (await countOld(app)) + (await countOld(other));
    const survivors = await countOld(untouched);
    const all = OLD_VALUES * ways.length;
    const violations = [
      seeded < all && `Only ${seeded} of ${all} old values were stored.`,
      survivors < all && `Only ${survivors} of ${all} untouched values survived the restart.`,
      confirmed > 0 && `${confirmed} invalidations resolved to true while Redis was dead.`,
      during > 0 && `${during} old values were served during the outage.`,
      after > 0 && `Old values came back in ${after} reads after the outage.`,
    ];
    return { samples, violations: violations.filter(Boolean) };
  } finally {
    await Promise.all([app, other, untouched].map((manager) => manager.close()));
    await server.stop();
  }
}

function forEachOld(manager, ways, action) {
  return Promise.all(
    ways.flatMap((way) =>
      Array.from({ length: OLD_VALUES }, (_, id) =>
        action(manager.getPool(way).namespace(`tenant:${id}`), id, way),
      ),
    ),
  );
}
