import { describe, expect, it } from '@jest/globals';
import { Gate } from '../../support/gate.js';
import { createRig } from './rig.js';

describe('a set that was not awaited', () => {
  it.each([
    ['delete', (pool) => pool.delete('k')],
    ['clear', (pool) => pool.clear()],
    ['invalidateTags', (pool) => pool.invalidateTags('t')],
    ['a set with no lifetime', (pool) => pool.set('k', 'new', 0)],
  ])('is undone by a later %s', async (_, invalidate) => {
    const { clock, start } = createRig();
    const { pool } = start();
    const setting = pool.set('k', 'old', { tags: 't' });
    expect(await clock.finish(invalidate(pool))).toBe(true);
    await clock.finish(setting);
    expect(await clock.finish(pool.get('k'))).toBeUndefined();
  });

  it('holds up no invalidation of something else', async () => {
    const { clock, start } = createRig();
    const { pool, link } = start({ storeTimeout: '1h' });
    const gate = new Gate();
    link.onRequest = () => gate.arrivals === 0 && gate.pass();
    const setting = pool.set('k', 'v', { tags: 't' });
    await gate.reached;
    const others = [pool.delete('x'), pool.namespace('n').clear(), pool.invalidateTags('u')];
    expect(await clock.finish(Promise.all(others), 10)).toEqual([true, true, true]);
    gate.open();
    expect(await clock.finish(setting)).toBe(true);
  });
});
