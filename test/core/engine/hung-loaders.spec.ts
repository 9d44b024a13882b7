import { describe, expect, it } from '@jest/globals';
import { UnderWay } from '../../../lib/core/engine/under-way.js';
import { VirtualClock } from '../../support/virtual-clock.js';
import { createRig, never } from './rig.js';

const PAST_THE_CAP = 11 * 60_000;

describe('a loader that never ends', () => {
  it.each(['staleWhileRevalidate', 'staleIfError'])(
    'keeps no later one from reloading under %s, once its lease is given up',
    async (option) => {
      const { clock, start } = createRig();
      const { pool } = start({ ttl: '1m', [option]: '1d', softTimeout: '1s' });
      await pool.set('k', 'old');
      await clock.advance(60_000);
      expect(await clock.finish(pool.remember('k', never))).toBe('old');
      await clock.advance(PAST_THE_CAP);
      await clock.finish(pool.remember('k', () => 'new'));
      await clock.advance(0);
      expect(await pool.get('k')).toBe('new');
    },
  );

  it('is no longer waited for in an outage', async () => {
    const { clock, start, timed } = createRig();
    const { pool, link } = start();
    link.cut();
    void pool.remember('k', never);
    await clock.advance(PAST_THE_CAP);
    const { value, took } = await timed(pool.remember('k', () => 'new'));
    expect([value, took < 1000]).toEqual(['new', true]);
  });

  it('is let go, though its key is never asked for again', async () => {
    const clock = new VirtualClock();
    const underWay = new UnderWay<number>(clock);
    for (let key = 0; key < 100; key++) {
      underWay.set(String(key), key);
      await clock.advance(60_000);
    }
    expect(underWay['byKey'].size).toBeLessThanOrEqual(20);
  });
});
