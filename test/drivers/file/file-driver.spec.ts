import { execFileSync } from 'node:child_process';
import * as fs from 'node:fs';
import { dirname, join } from 'node:path';
import { describe, expect, it, jest } from '@jest/globals';
import { fileDriver } from '../../../lib/drivers/file/file-driver.js';
import { Lanes } from '../../../lib/drivers/file/lanes.js';
import { hashOf, Layout } from '../../../lib/drivers/file/layout.js';
import { RawStore } from '../../../lib/testing/conformance/raw-store.js';
import { collect, times } from '../../../lib/testing/conformance/steps.js';
import { Gate } from '../../support/gate.js';
import { managersForEachTest } from '../open-managers.js';
import { temporaryFolders } from './temporary-folders.js';

jest.setTimeout(60_000);
const MB = 2 ** 20;
const open = managersForEachTest();
const newFolder = temporaryFolders();
const below = (path) => fs.readdirSync(path, { recursive: true }).map((n) => join(path, `${n}`));
const recordsIn = (path) => below(path).filter((name) => /[0-9a-f]{64}\.hoard$/.test(name));
const spaceOf = (path) =>
  recordsIn(path).reduce((sum, file) => sum + Math.ceil(fs.statSync(file).size / 4096) * 4096, 0);

async function setUp(options = {}, managerOptions = {}) {
  const { path = newFolder() } = options as { path?: string };
  const store = fileDriver({ path, ...options });
  const manager = open({ store, onStoreError: 'throw', ...managerOptions });
  const raw = await RawStore.of(manager);
  const layout = new Layout(path, raw.keys.prefix, 0, 0);
  const fileOf = (name) => layout.fileOf(hashOf(raw.key(name)));
  return { path, manager, pool: manager.getPool(), raw, layout, fileOf };
}

describe('options', () => {
  it.each([
    [{}, /"path" must be/],
    ['', /"path" must be/],
    ['file:', /has no path/],
    ['file://cache/here', /names a host/],
    ['redis://host', /"path" must be/],
    [{ path: 'a\0b' }, /"path" must be/],
    [{ path: 'a', mode: 1 }, /Unknown option "mode"/],
    [{ path: 'a', fileMode: 644 }, /"fileMode" must be an octal/],
    [{ path: 'a', fileMode: '600' }, /"fileMode"/],
    [{ path: 'a', directoryMode: 0o600 }, /"directoryMode"/],
    [{ path: 'a', maxSize: 64 }, /at least "1mb"/],
  ])('refuses %j', (options, message) => {
    expect(() => fileDriver(options as never)).toThrow(message);
  });

  it('takes each form of URL, and creates nothing before a write', async () => {
    const path = `${newFolder()} x`;
    const urls = [`file:${path}`, `file://${encodeURI(path)}`, path];
    const [first, ...others] = urls.map((url) => open({ store: fileDriver(url) }).getPool());
    expect([await first.get('a'), fs.existsSync(path)]).toEqual([undefined, false]);
    await first.set('a', 1);
    for (const other of others) expect(await other.get('a')).toBe(1);
  });

  it.each([
    [0o000, {}, 0o600, 0o700],
    [0o077, { fileMode: 0o664, directoryMode: 0o775 }, 0o664, 0o775],
  ])('gives exact modes under umask %d', async (umask, options, fileMode, directoryMode) => {
    const parent = newFolder();
    const before = process.umask(umask);
    try {
      const { pool, manager } = await setUp({ path: join(parent, 'nested'), ...options });
      await pool.set('a', 1);
      await manager.close();
    } finally {
      process.umask(before);
    }
    for (const stats of [parent, ...below(parent)].map((name) => fs.statSync(name))) {
      expect(stats.mode & 0o777).toBe(stats.isFile() ? fileMode : directoryMode);
    }
  });
});

describe('the folder', () => {
  it('holds the stored format', async () => {
    const { pool, path, fileOf } = await setUp();
    await pool.set('../../a', 1, null);
    const file = fs.readFileSync(fileOf('../../a'));
    expect(file.toString('hex', 0, 13)).toBe('48524431007ff0000000000000');
    expect(file.toString('utf8', 21, 21 + file.readUInt32BE(13))).toMatch(/=\.\.\/\.\.\/a$/);
    for (const name of below(path)) {
      expect(name.slice(path.length)).toMatch(
        /^\/hoard-v1-[0-9a-f]{16}(\/(pending|tally|[0-9a-f]{2}(\/[0-9a-f]{64}\.hoard)?))?$/,
      );
    }
  });

  it.each([
    ['has junk appended', (file) => fs.appendFileSync(file, 'junk')],
    ['is empty', (file) => fs.truncateSync(file)],
    ['is overwritten', (file) => fs.writeFileSync(file, 'junk'.repeat(50))],
    ["holds another key's record", (file, other) => fs.copyFileSync(other, file)],
  ])('misses, replaces and prunes a file that %s', async (_, harm) => {
    const { pool, manager, fileOf } = await setUp();
    await pool.setMany({ pruned: 1, added: 1, intact: 2 });
    for (const key of ['pruned', 'added']) harm(fileOf(key), fileOf('intact'));
    expect(await pool.get('added')).toBeUndefined();
    expect(await pool.add('added', 3)).toBe(true);
    await manager.prune();
    expect(fs.existsSync(fileOf('pruned'))).toBe(false);
    expect([await pool.get('intact'), await pool.get('added')]).toEqual([2, 3]);
  });

  it("leaves others' files and other prefixes alone in prune and eviction", async () => {
    const { pool, manager, path, layout, fileOf } = await setUp({ maxSize: '1mb' });
    const other = await setUp({ path }, { prefix: 'other' });
    await Promise.all([pool.set('a', 1), other.pool.set('a', 2)]);
    const folders = [path, layout.root, layout.pending, dirname(fileOf('a'))];
    const foreign = folders.map((folder) => join(folder, 'notes.hoard'));
    for (const file of foreign) fs.writeFileSync(file, 'mine');
    for (const n of times(20, Number)) await pool.set(n, 'x'.repeat(100_000));
    await manager.clear();
    await manager.prune();
    for (const file of foreign) expect(fs.readFileSync(file, 'utf8')).toBe('mine');
    expect(await other.pool.get('a')).toBe(2);
  });

  it('can be deleted while in use', async () => {
    const { pool, path } = await setUp();
    for (const round of times(10, Number)) {
      const writes = Promise.all(times(20, (n) => pool.remember(`${round}.${n}`, () => n)));
      for (let n = 0; n < 3; n++) {
        await fs.promises.rm(path, { recursive: true, force: true }).catch(() => undefined);
      }
      expect(await writes).toEqual(times(20, Number));
    }
    await pool.set('a', 1);
    expect(await pool.get('a')).toBe(1);
  });

  it.each([
    ['a file', (path) => fs.writeFileSync(path, ''), /ENOTDIR/],
    ['a link to nothing', (path) => fs.symlinkSync(`${path}.absent`, path), /ENOENT/],
  ])('fails while its path is %s, and then recovers', async (_, block, message) => {
    const { pool, path } = await setUp();
    block(path);
    await expect(pool.set('a', 1)).rejects.toThrow(message);
    fs.unlinkSync(path);
    expect(await pool.set('a', 1)).toBe(true);
  });

  it('loses expired files as it is written to', async () => {
    const { raw, path, manager } = await setUp();
    await Promise.all(times(40, (n) => raw.put(raw.key(`k${n}`), n, -1)));
    for (const n of times(100, Number)) await raw.put(raw.key('live'), n);
    await manager.close();
    expect(recordsIn(path)).toHaveLength(1);
  });
});

describe('bounds', () => {
  it('evicts the oldest entries, but no lock and no scope in use', async () => {
    const { pool, path, raw } = await setUp({ maxSize: '1mb' });
    await pool.lock('held', '1h').acquire();
    for (const n of times(150, Number)) {
      await pool.set(n, 'x'.repeat(15_000));
      expect(spaceOf(path)).toBeLessThanOrEqual(MB);
    }
    const kept = (await collect(pool.keys())).map(Number);
    expect(kept).toEqual(expect.arrayContaining(times(40, (n) => 110 + n)));
    expect(Math.min(...kept)).toBeGreaterThan(80);
    expect(await pool.lock('held').exists()).toBe(true);
    const usage = { records: recordsIn(path).length, bytes: spaceOf(path), limit: MB };
    expect(await raw.driver.usage()).toEqual({ ...usage, evictions: 150 - kept.length });
  });

  it('counts as evictions neither expired records nor the work of another driver', async () => {
    const { path, raw } = await setUp({ maxSize: '1mb' });
    const large = 'x'.repeat(100_000);
    for (const n of times(15, Number)) await raw.put(raw.key(`dead${n}`), large, -1);
    const other = await setUp({ path, maxSize: '1mb' });
    for (const n of times(15, Number)) await other.raw.put(raw.key(`live${n}`), large);
    const { records, evictions } = await other.raw.driver.usage();
    expect([records < 15, evictions]).toEqual([true, 15 - records]);
    expect(await raw.driver.usage()).toMatchObject({ evictions: 0 });
  });

  it('holds among managers that each write little', async () => {
    const path = newFolder();
    for (const n of times(40, Number)) {
      const { pool, manager } = await setUp({ path, maxSize: '1mb' });
      await pool.set(n, 'x'.repeat(50_000));
      await manager.close();
    }
    expect(spaceOf(path)).toBeLessThanOrEqual(MB);
  });

  it('takes a large batch with few file descriptors, and lets the process end', () => {
    const script = `
      const core = import.meta.resolve('nestjs-hoard/core');
      const { createHoard } = await import(core);
      const { fileDriver } = await import(new URL('../drivers/file/file-driver.js', core));
      const store = fileDriver(process.argv[1]);
      const pool = createHoard({ store, storeTimeout: '50s', onStoreError: 'throw' }).getPool();
      const keys = Array.from({ length: 1000 }, (_, n) => n);
      await pool.setMany(keys.map((key) => [key, key]));
      console.log(String((await pool.getMany(keys)).size));`;
    const command = 'ulimit -n 200 && exec "$0" --input-type=module -e "$1" "$2"';
    const output = execFileSync('sh', ['-c', command, process.execPath, script, newFolder()]);
    expect(String(output)).toBe('1000\n');
  });

  it('neither queues behind a hung call nor runs what was given up', async () => {
    const [lanes, gate, hash, task] = [new Lanes(0), new Gate(), hashOf('a'), jest.fn()];
    const hung = lanes.run(hash, jest.fn(), () => gate.pass());
    const givenUp = jest.fn(() => {
      throw new Error('late');
    });
    const queued = lanes.run(hash, givenUp, task as never);
    await gate.reached;
    await expect(lanes.run(hash, jest.fn(), task as never)).rejects.toThrow(/not answered/);
    gate.open();
    await Promise.all([hung, expect(queued).rejects.toThrow('late')]);
    expect(task).not.toHaveBeenCalled();
  });
});
