import { afterEach, beforeEach, describe, expect, it } from '@jest/globals';
import { setTimeout as delay } from 'node:timers/promises';
import { HEARTBEAT_INTERVAL, MAX_LAG } from '../../../lib/core/layers/bus-link.js';
import { layeredDriver } from '../../../lib/drivers/layered-driver.js';
import { redisDriver } from '../../../lib/drivers/redis/redis-driver.js';
import { requestDriver } from '../../../lib/http/request-stores/request-driver.js';
import { sessionDriver } from '../../../lib/http/request-stores/session-driver.js';
import { eventually } from '../../../lib/testing/conformance/steps.js';
import { describeWith } from '../../support/describe-with.js';
import { WorkerProcess } from '../../support/processes/worker-process.js';
import { ask } from '../../support/servers/redis-admin.js';
import { startRedis } from '../../support/servers/redis.js';
import { temporaryFolders } from '../file/temporary-folders.js';
import { managersForEachTest } from '../open-managers.js';
import { describePostgres } from '../sql/databases.js';
import { listenersOn } from './listeners.js';

const open = managersForEachTest();
const newFolder = temporaryFolders();
const over = (...layers) => layeredDriver({ layers, localTtl: '1h' });

describeWith('redis-server', 'layers on a real Redis', () => {
  let server;
  beforeEach(async () => void (server = await startRedis()));
  afterEach(() => server.stop());

  it.each([
    ['databases', (n) => ({ db: n })],
    ['key prefixes', (n) => ({ keyPrefix: `app${n}:` })],
  ])('two %s do not hear each other', async (name, optionsOf) => {
    const [mine, theirs] = [1, 2].map((n) =>
      listenersOn(open, name, redisDriver({ url: server.url, options: optionsOf(n) }), {
        prefix: 'same',
      }),
    );
    await mine.keepsMemoryThrough(async () => {
      expect(await theirs.writer.delete('bystander')).toBe(true);
      // Messages arrive in order, so theirs would have come before this one.
      await mine.hearsDelete();
    });
  });

  it('stops serving from memory within the bound when the server falls silent', async () => {
    const { reader, plant } = listenersOn(open, 'paused', server.url, { storeTimeout: '200ms' });
    await plant('a');
    server.pause();
    await delay(MAX_LAG + 20);
    expect(await reader.has('a')).toBe(false);
  });

  it('logs one line if Redis is down at boot, and uses memory once it is up', async () => {
    await server.kill();
    const { managers, reader, plant } = listenersOn(open, 'boot', server.url);
    for (let beat = 0; beat < 5; beat++) {
      expect(await reader.remember('a', () => beat)).toBe(beat);
      expect(await reader.delete('b')).toBe(false);
      await delay(HEARTBEAT_INTERVAL);
    }
    await server.restart();
    await plant('c');
    expect(managers[0].logged).toEqual([expect.stringMatching(/ECONNREFUSED/)]);
  });

  it('says so, and keeps nothing in memory, if it may not subscribe', async () => {
    await ask(server, 'ACL', 'SETUSER', 'default', '-subscribe');
    const { managers, reader, silent, copy, until } = listenersOn(open, 'ACL', server.url);
    expect(await copy('a')).toBe(true);
    await silent.delete('a');
    expect(await reader.has('a')).toBe(false);
    await until('it is logged', async () => managers[0].logged.length > 0);
    expect(managers[0].logged[0]).toMatch(/cannot subscribe: NOPERM.*Local layers are off/);
  });

  it("drops another host's LMDB copy", async () => {
    const [here, there] = [1, 2].map(() =>
      open({ store: over(`lmdb:${newFolder()}`, server.url) }).getPool(),
    );
    const silent = open({ store: server.url }).getPool();
    await eventually('LMDB serves', async () => {
      await here.set('a', 'old');
      await silent.delete('a');
      return here.has('a');
    });
    expect(await there.set('a', 'new')).toBe(true);
    await eventually('it is heard', async () => (await here.get('a')) === 'new');
  });

  it.each(['up', 'pause', 'kill'])('lets the process exit after close (%s)', async (state) => {
    const layers = ['memory:', server.url];
    const store = { from: 'nestjs-hoard/core', call: 'layeredDriver', with: { layers } };
    const worker = new WorkerProcess(store, 'exit');
    try {
      expect(await worker.ask('pool', 'set', 'a', 1)).toBe(true);
      expect(await ask(server, 'PUBSUB', 'CHANNELS')).toContain('exit:#bus:0');
      await server[state]?.();
      expect(await worker.close()).toBe(0);
    } finally {
      await worker.kill();
    }
  });

  describePostgres((db) => {
    it('skips a middle layer that fails, and repairs it before using it again', async () => {
      const store = over('memory:', server.url, db.url);
      const [writer, other] = [1, 2].map(() => open({ store, storeTimeout: '300ms' }).getPool());
      const entries = () => ask(server, 'KEYS', 'hoard:#e:*=a');
      await eventually('it is stored', () => writer.setMany({ a: 'old', b: 'kept' }));
      await eventually('it is copied', async () => (await other.get('a')) === 'old');
      expect(await entries()).toHaveLength(1);
      server.pause();
      await eventually('the layer is skipped', async () => {
        await writer.set('probe', 1);
        return Promise.race([delay(100, false), writer.set('probe', 1).then(() => true)]);
      });
      expect(await writer.delete('a')).toBe(false);
      await eventually('the last layer serves', () => writer.has('b'));
      server.resume();
      await eventually('all layers take changes', async () => {
        expect(await writer.has('a')).toBe(false);
        return writer.set('probe', 2);
      });
      await eventually('the delete is replayed', async () => !(await other.has('a')));
    });
  });
});

describe('the options of layeredDriver', () => {
  const redis = 'redis://cache.invalid';
  it.each([
    [{ layers: [] }, /fastest first/],
    [{ layers: [redis, 'memory:'] }, /fastest first/],
    [{ layers: [redis, 'sqlite:./cache.db'] }, /another host.*reach: 'host'/],
    [{ layers: ['file:./cache', 'sqlite::memory:'] }, /shared more widely.*fastest first/],
    [{ layers: [over('memory:', redis), redis] }, /cannot be a layeredDriver/],
    [{ layers: [requestDriver(), redis] }, /"request" store cannot be a layer/],
    [{ layers: ['memory:', sessionDriver()] }, /"session" store cannot be a layer/],
    [{ layers: ['memory:', redis], bus: 'memory:' }, /must be a Redis/],
    [{ layers: ['memory:', redis], localTtl: 5000 }, /localTtl/],
  ])('refuses %j', (options: any, message) => {
    expect(() => layeredDriver(options)).toThrow(message);
  });
});
