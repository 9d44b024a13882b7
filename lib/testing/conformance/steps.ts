import assert from 'node:assert/strict';
import { sleep, systemClock } from '../../core/clock.js';
import type { Key } from '../../core/checks/keys.js';
import type { AbstractPool } from '../../core/pools/abstract-pool.js';

export const MINUTE = 60_000;
export const HOUR = 60 * MINUTE;
export const DAY = 24 * HOUR;
/** A real lifetime, for what the store expires by a clock of its own. */
export const BRIEF = 150;

const PATIENCE = 20_000;

/** Waits until a `BRIEF` lifetime that the store has already confirmed is over. */
export function outliveBrief(): Promise<void> {
  return sleep(systemClock, BRIEF + 50);
}

export async function eventually(what: string, holds: () => Promise<boolean>): Promise<void> {
  const end = Date.now() + PATIENCE;
  while (!(await holds())) {
    assert.ok(Date.now() < end, `Gave up waiting until ${what}.`);
    await sleep(systemClock, 5);
  }
}

export function times<T>(count: number, make: (index: number) => T): T[] {
  return Array.from({ length: count }, (_, index) => make(index));
}

/** Starts `callers` calls on each pool, all in one tick. */
export function together<T>(
  pools: readonly AbstractPool[],
  callers: number,
  call: (pool: AbstractPool, index: number) => Promise<T>,
): Promise<T[]> {
  return Promise.all(times(pools.length * callers, (n) => call(pools[n % pools.length], n)));
}

export async function collect<T>(source: AsyncIterable<T> | Iterable<T>): Promise<T[]> {
  const all: T[] = [];
  for await (const each of source) all.push(each);
  return all;
}

/** Through each of the ways to read. */
export async function assertMiss(pool: AbstractPool, key: Key): Promise<void> {
  const [has, value, many, item] = await Promise.all([
    pool.has(key),
    pool.get(key, 'the fallback'),
    pool.getMany([key]),
    pool.getItem(key),
  ]);
  assert.deepEqual(
    { key, has, value, found: many.size, hit: item.isHit() },
    { key, has: false, value: 'the fallback', found: 0, hit: false },
  );
}

export function mustNotLoad(): never {
  assert.fail('The loader ran, though the value should have been cached.');
}

/** A loader that gives its value only when the test lets it. */
export class GatedLoader<T> {
  calls = 0;
  finish!: () => void;
  readonly started: Promise<void>;
  private noteStart!: () => void;
  private readonly finished: Promise<void>;

  constructor(private readonly value: T) {
    this.started = new Promise((resolve) => (this.noteStart = resolve));
    this.finished = new Promise((resolve) => (this.finish = resolve));
  }

  readonly load = async (): Promise<T> => {
    this.calls++;
    this.noteStart();
    await this.finished;
    return this.value;
  };

  /** Runs `meanwhile` while the loader is at work for `call`, and then resolves as `call` does. */
  async during<R>(call: Promise<R>, meanwhile: () => Promise<unknown>): Promise<R> {
    await Promise.race([this.started, call]);
    assert.ok(this.calls > 0, 'The call ended without running its loader.');
    try {
      await meanwhile();
    } finally {
      this.finish();
      await call.catch(() => undefined);
    }
    return call;
  }
}
