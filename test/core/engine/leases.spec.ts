import { describe, expect, it, jest } from '@jest/globals';
import { Gate } from '../../support/gate.js';
import { createRig, never } from './rig.js';

describe('a lease', () => {
  it.each([1, null])('lets a 60-second load be cached, with ttl %p', async (ttl) => {
    const { clock, start } = createRig();
    const [first, second] = [start(), start()];
    const gate = new Gate();
    const loading = first.pool.remember('k', gate.loader('report'), {
      ttl,
      tags: 'known',
      resultTags: () => 'late',
    });
    await gate.reached;
    const waiting = second.pool.remember('k', () => 'second load', { maxWait: '2m' });
    await clock.advance(60_000);
    gate.open();

    expect(await clock.finish(Promise.all([loading, waiting]))).toEqual(['report', 'report']);
    expect(await second.pool.get('k')).toBe('report');
    expect(clock.pendingTimers).toBe(0);
  });

  it('is given up after ten minutes, and the late value is refused', async () => {
    const { clock, store, start } = createRig();
    const { pool } = start();
    const gate = new Gate();
    const hung = pool.remember('k', gate.loader('late'));
    await clock.advance(599_000);
    expect(store.get('hoard:#e:default:=k')?.kind).toBe('lease');
    await clock.advance(6000);
    expect(store.get('hoard:#e:default:=k')).toBeUndefined();
    expect(clock.pendingTimers).toBe(0);

    expect(await pool.remember('k', () => 'new')).toBe('new');
    gate.open();
    expect(await hung).toBe('late');
    expect(await pool.get('k')).toBe('new');
  });

  it('of a crashed holder delays others by about five seconds', async () => {
    const { clock, start, timed } = createRig();
    const [crashed, other] = [start(), start()];
    void crashed.pool.remember('k', never);
    await clock.advance(30_000);
    crashed.link.cut();

    const { value, took } = await timed(other.pool.remember('k', () => 'taken over'));
    expect(value).toBe('taken over');
    expect(took).toBeGreaterThan(3000);
    expect(took).toBeLessThanOrEqual(5100);
    expect(await other.pool.get('k')).toBe('taken over');
  });

  it('is released at once when the loader fails, whose error its sharers get too', async () => {
    const { clock, start, timed } = createRig();
    const [first, second] = [start(), start()];
    const gate = new Gate();
    const failure = new Error('no such row');
    const leader = first.pool.remember('k', () => gate.pass().then(() => Promise.reject(failure)));
    await gate.reached;
    const sharer = first.pool.remember('k', () => 'unused');
    await clock.advance(1);
    gate.open();

    const outcomes = await Promise.all([leader, sharer].map((call) => call.catch((e) => e)));
    expect(outcomes.map((outcome) => outcome === failure)).toEqual([true, true]);
    expect(await timed(second.pool.remember('k', () => 'ok'))).toEqual({ value: 'ok', took: 0 });
    expect(await first.pool.get('k')).toBe('ok');
  });

  it('is released when its manager closes', async () => {
    const { clock, start, timed } = createRig();
    const [closing, other] = [start(), start()];
    void closing.pool.remember('k', never);
    await clock.advance(1);
    await closing.manager.close();

    expect(clock.pendingTimers).toBe(0);
    expect(await timed(other.pool.remember('k', () => 'ok'))).toEqual({ value: 'ok', took: 0 });
  });

  it('is not brought back by a renewal once the key is deleted', async () => {
    const { clock, start } = createRig();
    const { pool } = start();
    const gate = new Gate();
    const loading = pool.remember('k', gate.loader('old'));
    await gate.reached;
    await start().pool.delete('k');
    await clock.advance(2000);
    gate.open();

    expect(await loading).toBe('old');
    expect(await pool.has('k')).toBe(false);
  });

  it('makes 4 processes with 50 callers each load a cold key once', async () => {
    const { clock, start } = createRig();
    const gate = new Gate();
    const loader = jest.fn(gate.loader('value'));
    const calls = [start(), start(), start(), start()].flatMap(({ pool }) =>
      Array.from({ length: 50 }, () => pool.remember('k', loader, { resultTags: () => 'late' })),
    );
    await clock.advance(300);
    gate.open();

    expect(await clock.finish(Promise.all(calls))).toEqual(Array(200).fill('value'));
    expect(loader).toHaveBeenCalledTimes(1);
  });
});

describe('maxWait', () => {
  describe.each(['this', 'another'])('for a load in %s process', (where) => {
    it.each([
      [0, 0],
      ['250ms', 250],
      [undefined, 10_000],
    ] as const)('of %p loads too after %d ms, without storing', async (maxWait, wait) => {
      const { start, timed } = createRig();
      const holder = start();
      const { pool } = where === 'this' ? holder : start();
      const gate = new Gate();
      const loading = holder.pool.remember('k', gate.loader('held'));
      await gate.reached;

      const { value, took } = await timed(pool.remember('k', () => 'own', { maxWait }));
      expect(value).toBe('own');
      expect(took).toBeCloseTo(wait, 1);
      expect(await pool.has('k')).toBe(false);
      gate.open();
      await loading;
      expect(await pool.get('k')).toBe('held');
    });
  });

  it('ends the wait of a loader that asks for its own key', async () => {
    const { start, timed } = createRig();
    const { pool } = start({ maxWait: '2s' });
    const outer = pool.remember(
      'k',
      async () => `outer ${await pool.remember('k', () => 'inner')}`,
    );

    expect(await timed(outer)).toEqual({ value: 'outer inner', took: 2000 });
    expect(await pool.get('k')).toBe('outer inner');
  });
});
