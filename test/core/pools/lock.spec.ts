import { once } from 'node:events';
import { describe, expect, it, jest } from '@jest/globals';
import { sleep } from '../../../lib/core/clock.js';
import { createRig } from '../engine/rig.js';
import { byteStore } from '../values/byte-store.js';
import { failure, open, useFakeTime } from './managers.js';

useFakeTime();

const pass = (milliseconds: number) => jest.advanceTimersByTimeAsync(milliseconds);
const untilLost = (signal: AbortSignal) => once(signal, 'abort').then(() => signal.reason);

/** One lock, as two processes see it. */
function rivals(ttl: string | null = '3s') {
  const store = byteStore();
  const [mine, theirs] = [1, 2].map(() => open({ store }).pool.lock('job', ttl));
  return { mine, theirs, store };
}

it('answers only to its owner, and is not re-entrant', async () => {
  const { mine, theirs } = rivals();
  expect([await mine.acquire(), await mine.acquire()]).toEqual([true, false]);
  expect([await theirs.acquire(), await theirs.extend(9), await theirs.release()]).toEqual([
    false,
    false,
    false,
  ]);
  expect(await theirs.exists()).toBe(true);
  expect([await mine.release(), await mine.release(), await theirs.exists()]).toEqual([
    true,
    false,
    false,
  ]);
});

it("runs out, and then its old owner cannot touch the next one's", async () => {
  const { mine, theirs } = rivals();
  await mine.acquire();
  await mine.extend('5s');
  await pass(4999);
  expect(await theirs.acquire()).toBe(false);
  await pass(1);
  expect(await theirs.acquire()).toBe(true);
  expect([await mine.extend(9), await mine.release(), await mine.exists()]).toEqual([
    false,
    false,
    true,
  ]);
});

it('belongs to its pool or namespace, apart from entries and from clear', async () => {
  const { hoard, pool } = open();
  await pool.lock('job').acquire();
  await Promise.all([pool.delete('job'), hoard.clear()]);
  expect(await pool.lock('job').exists()).toBe(true);
  expect(await pool.namespace('a').lock('job').exists()).toBe(false);
});

it('waits for as long as it is told', async () => {
  const { mine, theirs } = rivals();
  await theirs.acquire();
  const [short, long] = ['1s', '5s'].map((wait) => mine.acquire({ wait }));
  await pass(1000);
  expect(await short).toBe(false);
  await theirs.release();
  await pass(100);
  expect(await long).toBe(true);
});

it('checks its lifetimes and options', async () => {
  const { pool } = open();
  expect(() => pool.lock('job', 0)).toThrow(failure('InvalidTtlError', 'in the future'));
  await expect(pool.lock('job').extend(-1)).rejects.toEqual(failure('InvalidTtlError'));
  await expect(pool.lock('job').acquire({ wait: 5 as any })).rejects.toThrow('unit');
  await expect(pool.lock('job').acquire({ wiat: 0 } as any)).rejects.toThrow('is "wait"');
});

it('never guesses when the store is down', async () => {
  const { mine, store } = rivals();
  store.down = true;
  for (const call of [() => mine.acquire(), () => mine.exists(), () => mine.run(() => 1)]) {
    await expect(call()).rejects.toEqual(failure('StoreError'));
  }
});

describe('run', () => {
  it('renews through a short outage, then releases and leaves no timer', async () => {
    const { mine, theirs, store } = rivals();
    const running = mine.run(async (signal) => {
      await new Promise((resolve) => setTimeout(resolve, 60_000));
      return signal.aborted;
    });
    await pass(10_500);
    store.down = true;
    await pass(1000);
    store.down = false;
    await pass(48_000);
    expect(await theirs.acquire()).toBe(false);
    await pass(500);
    expect([await running, await theirs.exists()]).toEqual([false, false]);
    expect(jest.getTimerCount()).toBe(0);
  });

  it('releases when the work throws', async () => {
    const { mine } = rivals();
    const error = new Error('failed');
    await expect(mine.run(() => Promise.reject(error))).rejects.toBe(error);
    expect(await mine.exists()).toBe(false);
  });

  it('does not start without the lock', async () => {
    const { mine, theirs } = rivals();
    const work = jest.fn();
    await theirs.acquire();
    await expect(mine.run(work)).rejects.toEqual(failure('LockTimeoutError', '"job"', '"wait"'));
    expect(work).not.toHaveBeenCalled();
  });

  it.each(['30s', '1y', null])('aborts when a lock for %p is taken away', async (ttl) => {
    const { mine, theirs } = rivals(ttl);
    const running = mine.run(untilLost);
    await pass(1);
    await theirs.forceRelease();
    await theirs.acquire();
    await pass(10_000);
    expect(await running).toEqual(failure('LockTimeoutError', 'was lost'));
    expect(await theirs.release()).toBe(true);
  });

  it('aborts when the last confirmed lifetime ends in an outage', async () => {
    const { mine, store } = rivals();
    const lost = jest.fn();
    const running = mine.run((signal) => untilLost(signal).then(lost));
    await pass(1000);
    store.down = true;
    await pass(2999);
    expect(lost).not.toHaveBeenCalled();
    await pass(1);
    expect(lost).toHaveBeenCalledTimes(1);
    await running;
  });
});

it('is renewed for its whole ttl, however long it took to get', async () => {
  jest.useRealTimers();
  const { clock, start } = createRig();
  const { pool, link } = start();
  link.onReply = () =>
    sleep(clock, link.calls.length === 4 ? 400 : link.calls.length === 1 ? 450 : 0);
  const run = pool
    .lock('job', '700ms')
    .run((signal) => sleep(clock, 3000).then(() => signal.aborted));
  expect(await clock.finish(run)).toBe(false);
});
