import { execFileSync, spawnSync } from 'node:child_process';
import { readdirSync, statSync, symlinkSync, unlinkSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { describe, expect, it, jest } from '@jest/globals';
import { open as openLmdb } from 'lmdb';
import { lmdbDriver } from '../../../lib/drivers/lmdb/lmdb-driver.js';
import { RawStore } from '../../../lib/testing/conformance/raw-store.js';
import { collect, times } from '../../../lib/testing/conformance/steps.js';
import { childrenForEachTest } from '../file/children.js';
import { temporaryFolders } from '../file/temporary-folders.js';
import { managersForEachTest } from '../open-managers.js';

jest.setTimeout(60_000);
const MB = 2 ** 20;
const CHILD = new URL('child.js', import.meta.url);
const start = childrenForEachTest(CHILD);
const open = managersForEachTest();
const newFolder = temporaryFolders();

async function setUp({ path = newFolder(), ...options }: Record<string, any> = {}, more = {}) {
  const manager = open({ store: lmdbDriver({ path, ...options }), onStoreError: 'throw', ...more });
  return { path, manager, pool: manager.getPool(), raw: await RawStore.of(manager) };
}

describe('options', () => {
  it.each([
    [{}, /"path" must be/],
    ['lmdb:', /has no path/],
    [{ path: 'a', mapSize: 1 }, /nearest is "maxSize"/],
    [{ path: 'a', maxSize: 64 }, /at least "1mb"/],
    [{ client: {} }, /"client" must be/],
    [{ path: 'a', client: { openDB() {} } }, /either "client" or "path"/],
  ])('refuses %j', (options, message) => {
    expect(() => lmdbDriver(options as never)).toThrow(message);
  });

  it('makes private files under any umask', async () => {
    const before = process.umask(0);
    const { path } = await setUp().finally(() => process.umask(before));
    const names = [path, ...readdirSync(path).map((name) => join(path, name))];
    expect(names.map((name) => statSync(name).mode & 0o777)).toEqual([0o700, 0o600, 0o600]);
  });

  it("uses an app's client beside the app's data, and leaves it open", async () => {
    const client = openLmdb({ path: newFolder() });
    await client.put('own', 1);
    const managers = times(3, () => open({ store: lmdbDriver({ client }) }));
    await Promise.all(managers.map((manager) => manager.getPool().increment('n')));
    expect(await managers[0].getPool().get('n')).toBe(3);
    expect(await managers[0].client()).toBe(client);
    await Promise.all(managers.map((manager) => manager.close()));
    expect(client.get('own')).toBe(1);
    await client.close();
  });

  it("shares entries between an app's client that compresses and a plain path", async () => {
    const path = newFolder();
    const client = openLmdb({ path, noSubdir: false, compression: true });
    const manager = open({ store: lmdbDriver({ client }) });
    await manager.getPool().set('a', 'x'.repeat(5000));
    await manager.close();
    await client.close();
    expect(await (await setUp({ path })).pool.get('a')).toHaveLength(5000);
  });

  it('outlives a commit that the disk refuses, says why, and can be opened again', () => {
    const child = [process.execPath, fileURLToPath(CHILD), newFolder(), 'overfill'];
    const limited = ['-c', 'ulimit -f 2000 && exec "$@"', 'sh', ...child];
    const { status, stdout, stderr } = spawnSync('sh', limited, { encoding: 'utf8' });
    expect([status, stdout]).toEqual([0, '[true,false,true,1]']);
    expect(stderr).toMatch(/failed: A commit failed.*disk/);
  });

  it('fails while its path is a file, and then recovers', async () => {
    const path = newFolder();
    writeFileSync(path, '');
    const pool = open({ store: lmdbDriver(path), onStoreError: 'throw' }).getPool();
    await expect(pool.set('a', 1)).rejects.toThrow(/directory/i);
    unlinkSync(path);
    expect(await pool.set('a', 1)).toBe(true);
  });
});

describe('sharing', () => {
  it('lets managers on one folder open and close while others write', async () => {
    const { path, pool, manager } = await setUp();
    const link = newFolder();
    symlinkSync(path, link);
    const visit = async () => {
      const other = await setUp({ path: link });
      await other.pool.increment('n');
      await other.manager.close();
    };
    await Promise.all([...times(5, visit), ...times(5, () => pool.increment('n'))]);
    await Promise.all([manager.close(), visit()]);
    expect(await (await setUp({ path })).pool.get('n')).toBe(11);
  });

  it("sees another process's commit within the same turn of the event loop", async () => {
    const { path, pool, raw } = await setUp();
    await pool.set('a', 'old');
    expect(await raw.values(raw.key('a'))).toEqual(['old']);
    execFileSync(process.execPath, [fileURLToPath(CHILD), path, 'new']);
    expect(await raw.values(raw.key('a'))).toEqual(['new']);
  });

  it('goes on after a process is killed inside a transaction', async () => {
    const { path, pool } = await setUp();
    await pool.set('a', 1);
    const child = start(path, 'hold');
    expect(await child.next()).toBe('holding');
    const waiting = pool.set('b', 2);
    await child.kill();
    expect([await waiting, await pool.get('a'), await pool.get('b')]).toEqual([true, 1, 2]);
  });

  it('reads, fails writes in time and lands none late while a writer is paused', async () => {
    const { path, pool } = await setUp();
    const hasty = await setUp({ path }, { storeTimeout: '200ms' });
    await pool.set('a', 1);
    const child = start(path, 'hold');
    await child.next();
    child.signal('SIGSTOP');
    const late = hasty.raw.put(hasty.raw.key('late'), 1).catch(String);
    await expect(hasty.pool.increment('n')).rejects.toMatchObject({ name: 'StoreError' });
    await new Promise((resolve) => setTimeout(resolve, 20));
    await expect(hasty.raw.put(hasty.raw.key('refused'), 1)).rejects.toThrow(/write lock/);
    expect(await pool.get('a')).toBe(1);
    child.signal('SIGCONT');
    child.send('abort');
    expect(await late).toMatch(/write lock/);
    expect(await pool.increment('n')).toBe(1);
    expect((await collect<string>(pool.keys())).sort()).toEqual(['a', 'n']);
    expect(await child.exited).toEqual([0, null]);
  });

  it('closes while a paused writer holds up its last write', async () => {
    const { path, manager, raw } = await setUp();
    const child = start(path, 'hold');
    await child.next();
    const write = raw.put(raw.key('a'), 1).catch(String);
    await manager.close();
    await child.kill();
    expect(await write).toMatch(/closed/);
  });
});

describe('when full', () => {
  it.each([20, 1500, 2500, 30_000])(
    'keeps its file in bounds with %d-byte values',
    async (size) => {
      const { path, pool, raw } = await setUp({ maxSize: '4mb' });
      await pool.lock('held', '1h').acquire();
      const batch = Math.ceil(100_000 / (size + 500));
      for (const round of times(100, Number)) {
        await pool.setMany(
          times(batch, (n) => [`${round}.${n}`, 'x'.repeat(size)]),
          '1h',
        );
      }
      expect(statSync(join(path, 'data.mdb')).size).toBeLessThanOrEqual(4 * MB);
      expect(await Promise.all(['0.0', '92.0', '99.0'].map((key) => pool.has(key)))).toEqual([
        false,
        true,
        true,
      ]);
      expect(await pool.lock('held').exists()).toBe(true);
      const evictions = 100 * batch - (await collect(pool.keys())).length;
      await raw.driver.remove(await raw.list(raw.keys.prefix));
      expect(await raw.driver.usage()).toEqual({ records: 0, bytes: 0, limit: 4 * MB, evictions });
    },
  );

  it('evicts the expired before the old, and nothing of another prefix', async () => {
    const { path, raw } = await setUp({ maxSize: '1mb' });
    const other = await setUp({ path }, { prefix: 'other' });
    await other.pool.set('a', 1);
    await raw.put(raw.key('old'), 1);
    for (const n of times(30, Number)) await raw.put(raw.key(`k${n}`), 'x'.repeat(100_000), -1);
    expect(await raw.values(raw.key('old'))).toEqual([1]);
    expect(await raw.driver.usage()).toMatchObject({ evictions: 0 });
    for (const n of times(30, Number)) await raw.put(raw.key(`k${n}`), 'x'.repeat(100_000));
    expect([await raw.read(raw.key('old')), await other.pool.get('a')]).toEqual([undefined, 1]);
  });

  it('refuses a write, whole, when only locks are left to evict', async () => {
    const { raw } = await setUp({ maxSize: '1mb' });
    const record = { kind: 'lock', id: 'a'.repeat(16), expiresAt: Infinity } as const;
    await raw.put(raw.key('a'), 1);
    const locks = times(5000, (n) => ({ key: raw.lockKey(`${n}`), record }));
    await expect(raw.driver.write(locks)).rejects.toThrow(/full of locks/);
    expect(await raw.list(raw.keys.prefix)).toEqual([raw.key('a')]);
    expect(await raw.driver.usage()).toMatchObject({ evictions: 0 });
  });
});
