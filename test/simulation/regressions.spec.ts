import { describe, expect, it } from '@jest/globals';
import { sleep } from '../../lib/core/clock.js';
import { createRig, never } from '../core/engine/rig.js';

/** Schedules that are too rare to leave to the seeds. */
describe('a fixed schedule', () => {
  it('loads the rest of a batch after a key that was waiting got its old value', async () => {
    const { start, clock } = createRig();
    const [a, b] = [start(), start()];
    const options = { ttl: 1, staleIfError: '1m', softTimeout: '20ms' } as const;
    await a.pool.set('old', 'old', options);
    await clock.advance(1001);
    void a.pool.remember('old', never, options);
    a.pool
      .remember('cold', () => sleep(clock, 500).then(() => Promise.reject(new Error('failed'))))
      .catch(() => undefined);
    await clock.advance(1);
    const loader = (keys: string[]) => new Map(keys.map((key) => [key, 'new']));
    const values = await clock.finish(b.pool.rememberMany(['old', 'cold'], loader, options), 2000);
    expect(Object.fromEntries(values)).toEqual({ old: 'old', cold: 'new' });
  });

  it('serves from live servers while a dead one has an invalidation queued', async () => {
    const { start } = createRig();
    const { pool, link } = start();
    Object.assign(link, { serverOf: (key: string) => (key.endsWith('=lost') ? 'dead' : 'live') });
    await pool.set('kept', 1);
    link.onRequest = ({ keys }) => keys[0].endsWith('=lost') && Promise.reject(new Error('gone'));
    expect(await pool.delete('lost')).toBe(false);
    expect(await pool.get('kept')).toBe(1);
  });

  it('opens the breaker on replays alone, and logs a password that is then refused', async () => {
    const { start, clock } = createRig();
    const { pool, link, logged } = start();
    link.onRequest = () => Promise.reject(new Error('ECONNREFUSED'));
    await pool.delete('a');
    await clock.advance(1000);
    link.calls.length = 0;
    await pool.get('b');
    expect(link.calls).toEqual([]);
    link.onRequest = () => Promise.reject(new Error('WRONGPASS invalid username-password pair'));
    await clock.advance(1000);
    expect(logged).toEqual([
      expect.stringMatching(/ECONNREFUSED/),
      expect.stringMatching(/WRONGPASS/),
    ]);
  });
});
