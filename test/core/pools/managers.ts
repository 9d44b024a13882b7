import { afterEach, beforeEach, expect, jest } from '@jest/globals';
import { type CacheManager, createHoard, type HoardOptions } from '../../../lib/entries/core.js';

const opened: CacheManager[] = [];

afterEach(async () => {
  await Promise.all(opened.splice(0).map((hoard) => hoard.close()));
});

/** A quiet manager that is closed after the test, with its default pool. */
export function open(options: HoardOptions = {}) {
  const logger = { warn: jest.fn(), error: jest.fn(), debug: jest.fn() };
  const hoard = createHoard({ logger, storeTimeout: '20s', ...options });
  opened.push(hoard);
  return { hoard, logger, pool: hoard.getPool<any>() };
}

export const START = Date.UTC(2030, 0, 1);

export function useFakeTime(): void {
  beforeEach(() => {
    jest.useFakeTimers({ now: START, doNotFake: ['nextTick', 'queueMicrotask', 'setImmediate'] });
  });
  afterEach(() => {
    jest.useRealTimers();
  });
}

/** Matches an error by its class's name and by parts of its message. */
export function failure(name: string, ...parts: string[]): any {
  const pattern = parts.map((part) => part.replace(/[^\w\s]/g, '\\$&')).join('.*');
  return expect.objectContaining({ name, message: expect.stringMatching(new RegExp(pattern)) });
}

export async function keysOf(pool: { keys(): AsyncIterable<string> }): Promise<string[]> {
  const keys: string[] = [];
  for await (const key of pool.keys()) keys.push(key);
  return keys.sort();
}
