import { describe, expect, it } from '@jest/globals';
import { sleep } from '../../../lib/core/clock.js';
import { Gate } from '../../support/gate.js';
import { createRig } from './rig.js';

describe.each([
  ['set', (pool) => pool.set('k', 1)],
  ['add', (pool) => pool.add('k', 1)],
  ['increment', (pool) => pool.increment('k')],
])('a call of %s that was not awaited', (_, write) => {
  it.each([
    ['delete', (pool) => pool.delete('k')],
    ['clear', (pool) => pool.clear()],
    ['invalidateTags', (pool) => pool.invalidateTags('t')],
    ['a set with no lifetime', (pool) => pool.set('k', 'new', 0)],
  ])('is undone by a later %s', async (_, invalidate) => {
    const { clock, start } = createRig();
    const { pool } = start();
    const setting = write(pool.tagged('t'));
    expect(await clock.finish(invalidate(pool))).toBe(true);
    await clock.finish(setting);
    expect(await clock.finish(pool.get('k'))).toBeUndefined();
  });

  it('holds up no invalidation of something else', async () => {
    const { clock, start } = createRig();
    const { pool, link } = start({ storeTimeout: '1h' });
    const gate = new Gate();
    link.onRequest = () => gate.arrivals === 0 && gate.pass();
    const setting = write(pool.tagged('t'));
    await gate.reached;
    const others = [pool.delete('x'), pool.namespace('n').clear(), pool.invalidateTags('u')];
    expect(await clock.finish(Promise.all(others), 10)).toEqual([true, true, true]);
    gate.open();
    expect(await clock.finish(setting)).toBeTruthy();
  });
});

it.each([
  ['set', (pool) => pool.set('k', 'new'), 'new'],
  ['delete', (pool) => pool.delete('k'), undefined],
  ['clear', (pool) => pool.clear(), undefined],
  ['invalidateTags', (pool) => pool.invalidateTags('t'), undefined],
])('close lets a %s that is under way reach the store', async (_, change, left) => {
  const { clock, start } = createRig();
  const [{ manager, pool, link }, other] = [start({ tags: 't' }), start()];
  await pool.set('k', 'old');
  link.onRequest = () => sleep(clock, 10);
  const changes = [pool.set('k', 'older'), change(pool)];
  await clock.finish(manager.close());
  expect([...(await clock.finish(Promise.all(changes))), await other.pool.get('k')]).toEqual([
    true,
    true,
    left,
  ]);
});
