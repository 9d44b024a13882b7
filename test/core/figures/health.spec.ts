import { describe, expect, it, jest } from '@jest/globals';
import { layeredDriver, memoryDriver } from '../../../lib/entries/core.js';
import { mapDriver } from '../../drivers/map-driver.js';
import { open, useFakeTime } from '../pools/managers.js';

useFakeTime();

/** A store that fails while `state.isDown`. */
function fickle(extra = {}) {
  const state = { isDown: false };
  const recipe = {
    name: 'fickle',
    async open(context) {
      const driver = await mapDriver().open(context);
      const guarded = (name) => (list) =>
        state.isDown
          ? Promise.reject(new Error('no route to redis://me:pw@host'))
          : driver[name](list);
      const names = ['read', 'write', 'swap', 'remove'];
      return {
        ...driver,
        ...Object.fromEntries(names.map((name) => [name, guarded(name)])),
        ...extra,
      };
    },
  };
  return { state, recipe };
}

describe('health', () => {
  it('gives the usage of a store that is up', async () => {
    const { hoard, pool } = open({ store: memoryDriver({ maxSize: '1mb', maxItems: 1 }) });
    await pool.setMany({ a: 1, b: 2 });
    expect(await hoard.health()).toEqual({
      status: 'up',
      stores: {
        default: {
          status: 'up',
          driver: 'memory',
          reachable: true,
          latency: 0,
          breaker: 'closed',
          queuedInvalidations: 0,
          usage: { entries: 3, bytes: expect.any(Number), limit: 1024 * 1024, evictions: 1 },
          layers: [],
        },
      },
    });
  });

  it.each(['bypass', 'throw'] as const)('follows an outage, with %s', async (onStoreError) => {
    const { state, recipe } = fickle();
    const { hoard, pool } = open({ store: recipe, stores: { other: 'memory:' }, onStoreError });
    state.isDown = true;
    for (const key of ['a', 'b', 'c']) await pool.delete(key).catch(() => false);
    const health = await hoard.health();
    expect(health).toMatchObject({ status: 'down', stores: { other: { status: 'up' } } });
    expect(health.stores.default).toMatchObject({
      reachable: false,
      breaker: 'open',
      queuedInvalidations: 3,
      error: expect.stringContaining('no route to redis://***@host'),
    });

    state.isDown = false;
    await jest.advanceTimersByTimeAsync(1000);
    const recovered = { status: 'up', breaker: 'closed', queuedInvalidations: 0 };
    expect((await hoard.health()).stores.default).toMatchObject(recovered);
  });

  it('is degraded while a layer is out', async () => {
    const { state, recipe } = fickle();
    const { hoard, pool } = open({
      store: layeredDriver({ layers: [memoryDriver(), recipe, mapDriver()] }),
    });
    state.isDown = true;
    for (const key of ['a', 'b', 'c']) await pool.delete(key).then(() => pool.get(`other ${key}`));
    expect((await hoard.health()).stores.default).toMatchObject({
      status: 'degraded',
      queuedInvalidations: 3,
      layers: [
        { driver: 'memory', inUse: true },
        { driver: 'fickle', inUse: false },
      ],
    });
  });

  it('does not wait long for a store that is slow to measure, nor measure it often', async () => {
    const usage = jest.fn(
      () => new Promise((resolve) => setTimeout(resolve, 2000, { records: 7 })),
    );
    const { hoard } = open({ store: fickle({ usage }).recipe, storeTimeout: '500ms' });
    const first = hoard.health();
    await jest.advanceTimersByTimeAsync(500);
    expect((await first).stores.default).toMatchObject({ status: 'up', usage: undefined });
    await jest.advanceTimersByTimeAsync(10_000);
    expect((await hoard.health()).stores.default.usage).toEqual({ entries: 7 });
    expect(usage).toHaveBeenCalledTimes(1);
  });

  it('pauses too after a measure that was slow to fail', async () => {
    const usage = jest.fn(() => new Promise((_, reject) => setTimeout(reject, 400, new Error())));
    const { hoard } = open({ store: fickle({ usage }).recipe });
    for (let check = 0; check < 3; check++) {
      await Promise.all([hoard.health(), jest.advanceTimersByTimeAsync(10_000)]);
    }
    expect(usage).toHaveBeenCalledTimes(1);
  });

  it('waits once for a measure that never ends, and in time starts another', async () => {
    const usage = jest.fn(async () => ({ records: 7 }));
    usage.mockReturnValueOnce(new Promise(() => {}));
    const { hoard } = open({ store: fickle({ usage }).recipe, storeTimeout: '500ms' });
    await Promise.all([hoard.health(), jest.advanceTimersByTimeAsync(1000)]);
    const second = jest.fn();
    void hoard.health().then(second);
    await jest.advanceTimersByTimeAsync(1);
    expect(second).toHaveBeenCalled();
    await jest.advanceTimersByTimeAsync(5 * 60_000);
    expect((await hoard.health()).stores.default.usage).toEqual({ entries: 7 });
  });

  it('is down once the manager is closed', async () => {
    const { hoard } = open();
    await hoard.close();
    expect((await hoard.health()).stores.default.error).toMatch(/closed/);
  });
});
