import { afterEach, beforeEach, describe, expect, it, jest } from '@jest/globals';
import { createMockPool, HoardTester } from '../../lib/entries/testing.js';
import { LoadTimeoutError } from '../../lib/index.js';
import { Gate } from '../support/gate.js';
import { startShop } from './start-shop.js';

const never = () => new Promise<never>(() => undefined);
const MINUTE = 60_000;

afterEach(() => void jest.useRealTimers());

type Pass = (tester: HoardTester, minutes: number) => Promise<void>;
const advance: Pass = (tester, minutes) => tester.advance(`${minutes}m`);
const fakeTime: Pass = (_, minutes) => jest.advanceTimersByTimeAsync(minutes * MINUTE);

describe.each<[string, boolean, Pass]>([
  ['advance', false, advance],
  ['advance under fake timers', true, advance],
  ['fake timers', true, fakeTime],
])('%s', (_, isFaked, pass) => {
  beforeEach(() => {
    if (isFaked) jest.useFakeTimers();
  });

  it('ends lifetimes and stale windows', async () => {
    const { tester, products } = await startShop();
    const failing = () => Promise.reject(new Error('down'));
    const options = { ttl: '1m', staleIfError: '5m' };
    await products.set(2, 'old', options);
    await pass(tester, 5);
    expect(await products.get(1)).toBe('desk');
    expect(await products.remember(2, failing, options)).toBe('old');
    await pass(tester, 5);
    expect(await products.get(1)).toBeUndefined();
    await expect(products.remember(2, failing, options)).rejects.toThrow('down');
  });

  it('times out a load that was started just before', async () => {
    const { tester, products } = await startShop();
    const outcomes: unknown[] = [];
    products.remember(2, never, { timeout: '2m' }).catch((error) => outcomes.push(error));
    await pass(tester, 1);
    expect(outcomes).toEqual([]);
    await pass(tester, 1.1);
    expect(outcomes).toEqual([expect.any(LoadTimeoutError)]);
  });

  it('frees a lock that ran out, and renews one that is in use', async () => {
    const { tester, products } = await startShop();
    const gate = new Gate();
    const running = products.lock('busy').run((signal) => gate.pass().then(() => signal.aborted));
    await pass(tester, 1);
    await products.lock('left').acquire();
    const waiting = products.lock('left', '1h').acquire({ wait: '1m' });
    await pass(tester, 1);
    expect([await waiting, await products.lock('busy').exists()]).toEqual([true, true]);
    gate.open();
    expect(await running).toBe(false);
  });

  it('runs each round of a warmer, but only if asked to', async () => {
    const [idle, warm] = [await startShop(), await startShop({ runWarmers: true })];
    await pass(warm.tester, 180);
    await pass(idle.tester, 0.001);
    expect(warm.shop.warmings).toBe(3);
    await advance(idle.tester, 180);
    expect(idle.shop.warmings).toBe(0);
    await warm.tester.reset();
    await pass(warm.tester, 60);
    expect(warm.shop.warmings).toBe(4);
  });
});

describe('the clock', () => {
  it('has moved at once if nothing was waiting, and for one manager only', async () => {
    const [pool, other] = [createMockPool(), createMockPool()];
    await Promise.all([pool.set('k', 1, '1m'), other.set('k', 1, '1m')]);
    void HoardTester.of(pool).advance('1m');
    expect(await Promise.all([pool.has('k'), other.has('k')])).toEqual([false, true]);
  });

  it('adds up advances, also with fake time, for a timer that is already set', async () => {
    jest.useFakeTimers();
    const pool = createMockPool();
    const tester = HoardTester.of(pool);
    const failed = jest.fn();
    pool.remember('k', never, { timeout: '10s' }).catch(failed);
    await Promise.all([tester.advance('4s'), tester.advance('4s')]);
    await jest.advanceTimersByTimeAsync(1999);
    expect(failed).not.toHaveBeenCalled();
    await jest.advanceTimersByTimeAsync(1);
    expect(failed).toHaveBeenCalled();
    expect(jest.getTimerCount()).toBe(0);
  });

  it('gets through a year of retries during an outage', async () => {
    const { tester, products } = await startShop();
    tester.fail();
    await products.delete(2);
    await tester.advance('1y');
    await tester.recover();
    expect(await products.has(1)).toBe(false);
  });

  it('leaves no timer once the app is closed', async () => {
    jest.useFakeTimers();
    const { app, tester, products } = await startShop({ runWarmers: true });
    tester.fail();
    for (let call = 0; call < 5; call++) await products.delete(1);
    await tester.advance('1s');
    expect(jest.getTimerCount()).toBeGreaterThan(0);
    await app.close();
    expect(jest.getTimerCount()).toBe(0);
  });
});
