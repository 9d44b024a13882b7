import { describe, expect, it } from '@jest/globals';
import { sleep } from '../../../lib/core/clock.js';
import { StoreError } from '../../../lib/core/errors.js';
import { Gate } from '../../support/gate.js';
import { createRig, never } from './rig.js';

const CALLS = {
  get: [(pool) => pool.get('k', 'fallback'), 'fallback'],
  has: [(pool) => pool.has('k'), false],
  remember: [(pool) => pool.remember('k', () => 'loaded'), 'loaded'],
  rememberMany: [
    (pool) => pool.rememberMany(['k'], () => new Map([['k', 1]])),
    new Map([['k', 1]]),
  ],
  set: [(pool) => pool.set('k', 1), false],
  touch: [(pool) => pool.touch('k', 1), false],
  delete: [(pool) => pool.delete('k'), false],
  clear: [(pool) => pool.clear(), false],
  invalidateTags: [(pool) => pool.invalidateTags('t'), false],
} satisfies Record<string, [(pool) => Promise<unknown>, unknown]>;

describe('a store that does not answer', () => {
  it.each(Object.keys(CALLS))('costs %s one deadline', async (name) => {
    const { start, timed } = createRig();
    const { pool, link, errors } = start({ storeTimeout: '200ms' });
    const [call, value] = CALLS[name];
    link.cut();
    expect(await timed(call(pool))).toEqual({ value, took: 201 });
    expect(errors[0]).toBeInstanceOf(StoreError);
  });

  it.each(Object.keys(CALLS))("makes %s reject under onStoreError 'throw'", async (name) => {
    const { clock, start } = createRig();
    const { pool, link } = start({ onStoreError: 'throw' });
    link.cut();
    await expect(clock.finish(CALLS[name][0](pool))).rejects.toThrow(StoreError);
  });

  it.each(['add', 'pull', 'increment'])('makes %s reject rather than guess', async (name) => {
    const { clock, start } = createRig();
    const { pool, link } = start();
    link.cut();
    await expect(clock.finish(pool[name]('k', 1))).rejects.toThrow(/no answer within 500 ms/);
  });

  it('costs remember one deadline at whichever of its calls the store stops', async () => {
    const options = { resultTags: () => 'late' };
    const healthy = createRig().start();
    await healthy.pool.remember('k', () => 'loaded', options);
    expect(healthy.link.calls.length).toBeGreaterThan(5);

    for (let answered = 0; answered < healthy.link.calls.length; answered++) {
      const { start, timed } = createRig();
      const { pool, link } = start();
      link.onRequest = () => link.calls.length > answered && never();
      const result = await timed(pool.remember('k', () => 'loaded', options));
      expect({ answered, ...result }).toEqual({ answered, value: 'loaded', took: 501 });
    }
  });

  it('leaves one load at a time, and those who come during it share the next', async () => {
    const { clock, start } = createRig();
    const { pool, link } = start();
    link.cut();
    const [first, second] = [new Gate(), new Gate()];
    const early = [1, 2].map(() => pool.remember('k', first.loader('first')));
    await clock.finish(first.reached);
    const late = [1, 2].map(() => pool.remember('k', second.loader('second')));
    await clock.advance(2000);
    expect(second.arrivals).toBe(0);
    first.open();
    second.open();

    expect(await Promise.all([...early, ...late])).toEqual(['first', 'first', 'second', 'second']);
    expect([first.arrivals, second.arrivals]).toEqual([1, 1]);
  });

  it('is logged once an outage, and used again when it answers', async () => {
    const { clock, start } = createRig();
    const { pool, link, logged } = start();
    for (const outage of [1, 2]) {
      link.cut();
      for (const key of ['a', 'b', 'c']) await clock.finish(pool.get(key));
      expect(logged).toHaveLength(outage);
      link.onRequest = undefined;
      await clock.advance(250);
      await pool.remember(outage, () => 'cached');
      expect(await pool.get(outage)).toBe('cached');
    }
  });
});

describe('the deadline of a batch', () => {
  it('is one timer, and starts again with each answer', async () => {
    const { clock, start, timed } = createRig();
    const { pool, link, errors } = start();
    const keys = Array.from({ length: 64 }, (_, index) => index);
    await pool.setMany(keys.map((key) => [key, key] as const));
    link.calls.length = 0;
    link.onRequest = () => sleep(clock, 400 * link.calls.length);
    const reading = pool.getMany(keys);
    await clock.advance(0);
    expect(clock.pendingTimers).toBe(link.calls.length + 1);

    const { value, took } = await timed(reading);
    expect([value.size, took, errors, clock.pendingTimers]).toEqual([64, 1600, [], 0]);
  });
});
