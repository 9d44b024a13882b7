import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { startMariadb } from '../../test/support/servers/mariadb.js';
import { startMemcached } from '../../test/support/servers/memcached.js';
import { startPostgres } from '../../test/support/servers/postgres.js';
import { findProgram, PACKAGES } from '../../test/support/servers/programs.js';
import { ask } from '../../test/support/servers/redis-admin.js';
import { startRedisCluster } from '../../test/support/servers/redis-cluster.js';
import { startRedis } from '../../test/support/servers/redis.js';

const STARTERS = {
  memory: () => ({ stop() {} }),
  redis: () => installed('redis-server', startRedis),
  cluster: () => installed('redis-server', startRedisCluster),
  memcached: () => installed('memcached', startMemcached),
  postgres: () => installed('postgres', startPostgres),
  mysql: () => installed('mariadbd', startMariadb),
  file: () => scratch('file'),
  lmdb: () => scratch('lmdb'),
  sqlite: () => scratch('sqlite'),
};

const serverOf = (store) => (store === 'layered' ? 'redis' : store);

/** Starts each store's server when a case first needs it. */
export class Servers {
  #running = new Map();

  async get(store) {
    const name = serverOf(store);
    if (!this.#running.has(name)) this.#running.set(name, await STARTERS[name]());
    return this.#running.get(name);
  }

  /** All that a worker needs to open its contender, under a prefix of its own. */
  async settingsFor(spec, contender) {
    const settings = { ...spec.settings, ...contender };
    const { url, port, nodes } = await this.get(settings.store);
    // Of one length, so that no contender has shorter keys.
    const prefix = `${spec.id}-${spec.contenders.indexOf(contender)}`;
    return { ...settings, url, host: '127.0.0.1', port, nodes, prefix };
  }

  /** Empties Redis, and stops what no later case needs, so that it cannot take CPU time. */
  async release(laterCases) {
    const needed = laterCases.flatMap(({ settings, contenders }) =>
      contenders.map(({ store }) => serverOf(store ?? settings.store)),
    );
    for (const [name, server] of this.#running) {
      if (!needed.includes(name)) {
        this.#running.delete(name);
        await server.stop();
      } else if (name === 'redis') {
        await ask(server, 'FLUSHALL');
      }
    }
  }

  stop() {
    return this.release([]);
  }
}

function installed(program, start) {
  if (findProgram(program)) return start();
  throw new Error(`${program} is missing. Install the package ${PACKAGES[program]}.`);
}

function scratch(scheme) {
  const folder = mkdtempSync(join(tmpdir(), 'hoard-bench-'));
  const stop = () => rmSync(folder, { recursive: true, force: true, maxRetries: 5 });
  return { url: `${scheme}:${join(folder, 'cache')}`, stop };
}
