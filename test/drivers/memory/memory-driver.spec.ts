import { afterEach, describe, expect, it, jest } from '@jest/globals';
import { memoryDriver } from '../../../lib/drivers/memory/memory-driver.js';
import { RawStore } from '../../../lib/testing/conformance/raw-store.js';
import { collect, GatedLoader, times } from '../../../lib/testing/conformance/steps.js';
import { managersForEachTest } from '../open-managers.js';

const open = managersForEachTest();
const managerWith = (options?) => open({ store: memoryDriver(options) });
const poolWith = (options?) => managerWith(options).getPool();
const usageOf = async (manager) => (await RawStore.of(manager)).driver.usage();
const keysOf = async (pool) => (await collect<string>(pool.keys())).sort();

afterEach(() => {
  jest.useRealTimers();
});

describe('bounds', () => {
  it('keeps maxItems entries, whatever their tags', async () => {
    const pool = poolWith({ maxItems: 3 });
    for (const n of times(10, Number)) await pool.set(n, n, { tags: [`a${n}`, `b${n}`] });
    expect(await keysOf(pool)).toEqual(['7', '8', '9']);
  });

  it('evicts what was read or written least recently', async () => {
    const pool = poolWith({ maxItems: 3 });
    for (const key of ['read', 'written', 'idle']) await pool.set(key, 1);
    await pool.get('read');
    await pool.set('written', 2);
    await pool.set('new', 1);
    expect(await keysOf(pool)).toEqual(['new', 'read', 'written']);
  });

  it('keeps its order through a prune', async () => {
    const manager = managerWith({ maxItems: 3 });
    const pool = manager.getPool();
    for (const key of ['c', 'a', 'b']) await pool.set(key, 1);
    await manager.prune();
    await pool.set('d', 1);
    expect(await keysOf(pool)).toEqual(['a', 'b', 'd']);
  });

  it.each(['copy', 'reference'])('stays within maxSize, with isolation %s', async (isolation) => {
    const manager = managerWith({ maxSize: 100_000, isolation });
    const pool = manager.getPool();
    for (const n of times(50, Number)) await pool.set(n, { bytes: Buffer.alloc(10_000) });
    expect(await keysOf(pool)).toEqual(times(9, (n) => String(41 + n)));
    expect((await usageOf(manager)).bytes).toBeLessThanOrEqual(100_000);
  });

  it('is bounded by default', async () => {
    expect((await usageOf(managerWith())).limit).toBe(64 * 2 ** 20);
  });

  it('bounds the records of tags that no entry uses any more', async () => {
    const manager = managerWith({ maxItems: 10 });
    const pool = manager.getPool();
    await pool.set('kept', 1, { tags: 'kept' });
    for (const n of times(5000, Number)) {
      await pool.set('a', n, { tags: n });
      await pool.get('kept');
    }
    expect((await usageOf(manager)).records).toBeLessThan(2200);
    expect([await pool.get('a'), await pool.get('kept')]).toEqual([4999, 1]);
  });

  it('refuses a value of over half its size, and evicts nothing for it', async () => {
    const pool = poolWith({ maxSize: 100_000 });
    await pool.set('small', 1);
    await expect(pool.set('large', Buffer.alloc(60_000))).rejects.toThrow(/limit.*50,000 bytes/);
    expect(await keysOf(pool)).toEqual(['small']);
  });

  it('never evicts a lock or a lease', async () => {
    const pool = poolWith({ maxItems: 2, maxSize: 20_000 });
    const locks = times(200, (n) => pool.lock(n));
    for (const lock of locks) await lock.acquire();
    const slow = new GatedLoader('loaded');
    await slow.during(pool.remember('slow', slow.load), async () => {
      for (const n of times(100, Number)) await pool.set(n, Buffer.alloc(5000));
    });
    expect(await pool.get('slow')).toBe('loaded');
    expect(await Promise.all(locks.map((lock) => lock.release()))).not.toContain(false);
  });

  it('does not pile up abandoned locks', async () => {
    jest.useFakeTimers();
    const manager = managerWith();
    for (const n of times(2000, Number)) {
      await manager.getPool().lock(n, '1s').acquire();
      jest.advanceTimersByTime(1000);
    }
    expect((await usageOf(manager)).records).toBeLessThan(100);
  });
});

describe('isolation', () => {
  it('hands out the stored object itself with "reference"', async () => {
    const pool = poolWith({ isolation: 'reference' });
    const value = { callback: () => 1 };
    await pool.set('a', value);
    expect(await pool.get('a')).toBe(value);
    expect(await pool.remember('a', () => ({}))).toBe(value);
  });

  it('gives each manager of one recipe a store of its own', async () => {
    const store = memoryDriver();
    await open({ store }).getPool().set('a', 1);
    expect(await open({ store }).getPool().has('a')).toBe(false);
  });
});

describe('many tagged entries', () => {
  it('leaves nothing of 10,000 that have expired, once pruned', async () => {
    jest.useFakeTimers();
    const manager = managerWith();
    const pool = manager.getPool();
    await Promise.all(times(10_000, (n) => pool.set(n, n, { ttl: '1m', tags: n })));
    expect((await usageOf(manager)).records).toBeGreaterThan(20_000);
    jest.advanceTimersByTime(120_000);
    await manager.prune();
    expect(await usageOf(manager)).toMatchObject({ records: 0, bytes: 0 });
  });

  it('invalidates one tag on 500,000 by removing one record, and all miss', async () => {
    const manager = managerWith({ maxItems: 500_000, maxSize: '1gb' });
    const pool = manager.getPool();
    const raw = await RawStore.of(manager);
    // Copies of one real entry, since going through the engine for each would take many seconds.
    await pool.set(0, 'old', { tags: 't' });
    const record = await raw.read(raw.key('0'));
    await raw.driver.write(times(500_000, (n) => ({ key: raw.key(String(n)), record })));
    expect((await pool.getMany([0, 250_000, 499_999])).size).toBe(3);
    const { records } = await usageOf(manager);

    await pool.invalidateTags('t');

    expect((await usageOf(manager)).records).toBe(records - 1);
    let hits = 0;
    for (let start = 0; start < 500_000; start += 250) {
      hits += (await pool.getMany(times(250, (n) => start + n))).size;
    }
    expect(hits).toBe(0);
  }, 120_000);
});

describe('options', () => {
  it.each([
    [{ maxItem: 1 }, /"maxItem".*"maxItems"/],
    [{ maxItems: 0 }, /"maxItems" must be a whole number above 0/],
    [{ maxItems: 1.5 }, /"maxItems"/],
    [{ maxItems: '10' }, /"maxItems"/],
    [{ maxSize: 'large' }, /"maxSize"/],
    [{ maxSize: -1 }, /"maxSize"/],
    [{ maxSize: 64 }, /"maxSize" must be at least "4kb"/],
    [{ isolation: 'none' }, /"copy" or "reference"/],
    [null, /must be an object/],
  ])('refuses %j', (options: any, message) => {
    const error = { name: 'ConfigurationError', message: expect.stringMatching(message) };
    expect(() => memoryDriver(options)).toThrow(expect.objectContaining(error));
  });

  it('can cache at the smallest size', async () => {
    const pool = poolWith({ maxSize: '4kb' });
    await pool.remember('a', () => 1, { tags: 't' });
    expect(await pool.get('a')).toBe(1);
  });
});
