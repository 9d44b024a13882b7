import { describe, expect, it } from '@jest/globals';
import { StoreError } from '../../../lib/core/errors.js';
import { Gate } from '../../support/gate.js';
import { createRig } from './rig.js';

const refuse = () => Promise.reject(new Error('refused'));

/** One process that is about to lose the store, and one that keeps it. */
function setUp(options = {}) {
  const rig = createRig();
  const pools = [{ name: 'a' }, { name: 'b' }];
  const cutOff = rig.start({ pools, ...options });
  const mend = () => (cutOff.link.onRequest = undefined);
  return { ...rig, ...cutOff, mend, other: rig.start({ pools }).manager };
}

describe('the breaker', () => {
  it('spares calls the deadline after three failures, and closes by itself', async () => {
    const { pool, link, timed, clock, mend, logged, errors } = setUp();
    link.cut();
    const times: number[] = [];
    for (let call = 0; call < 5; call++)
      times.push((await timed(pool.remember('k', () => 1))).took);
    expect(times).toEqual([501, 501, 501, 0, 0]);
    await clock.advance(60_000);
    expect([logged.length, errors.length]).toEqual([1, 5]);
    mend();
    await clock.advance(751);
    expect(await pool.set('k', 1)).toBe(true);
    expect(clock.pendingTimers).toBe(0);
  });

  it('counts a large batch as one failure', async () => {
    const { pool, link, clock, mend } = setUp();
    link.cut();
    await clock.finish(pool.getMany(Array.from({ length: 5000 }, (_, key) => key)));
    mend();
    expect(await pool.set('k', 1)).toBe(true);
  });

  it('stays closed, with one log line, for a store that refuses writes but serves reads', async () => {
    const { pool, link, logged } = setUp();
    await pool.set('kept', 1);
    link.onRequest = ({ method }) => (method === 'write' || method === 'swap') && refuse();
    for (let key = 0; key < 20; key++) await pool.remember(key, () => 1);
    expect([await pool.get('kept'), logged.length]).toEqual([1, 1]);
  });

  it('leaves no timer after close', async () => {
    const { pool, link, clock, manager } = setUp();
    link.cut();
    for (let call = 0; call < 4; call++) await clock.finish(pool.delete('k'));
    await clock.finish(manager.close());
    await clock.advance(1000);
    expect(clock.pendingTimers).toBe(0);
  });
});

describe.each([
  ['delete', (pool) => pool.delete('k')],
  ['set', (pool) => pool.set('k', 'new')],
  ['touch', (pool) => pool.touch('k', 1)],
  ['clear', (pool) => pool.clear()],
  ['invalidateTags', (pool) => pool.invalidateTags('tag')],
])('a failed %s', (_, invalidate) => {
  async function fail(options = {}) {
    const rig = setUp(options);
    await rig.pool.set('k', 'old', { tags: 'tag' });
    rig.link.onRequest = refuse;
    const [result] = await Promise.allSettled([invalidate(rig.pool)]);
    await rig.clock.advance(0);
    return { ...rig, result, elsewhere: () => rig.other.getPool().get('k') };
  }

  it('is false, and is replayed before the next read', async () => {
    const { result, pool, mend, elsewhere } = await fail();
    expect([result, await elsewhere()]).toEqual([{ status: 'fulfilled', value: false }, 'old']);
    mend();
    await pool.get('unrelated');
    expect([await elsewhere(), await pool.get('k')]).toEqual([undefined, undefined]);
  });

  it('hides the old value while only removals fail', async () => {
    const { pool, link } = await fail();
    link.onRequest = ({ method }) => method === 'remove' && refuse();
    expect(await pool.remember('k', () => 'loaded')).toBe('loaded');
  });

  it("rejects with onStoreError: 'throw', and is replayed in the background", async () => {
    const { result, clock, mend, elsewhere } = await fail({ onStoreError: 'throw' });
    expect(result).toEqual({ status: 'rejected', reason: expect.any(StoreError) });
    await clock.advance(60_000);
    mend();
    await clock.advance(250);
    expect(await elsewhere()).toBeUndefined();
  });

  it('is tried once more at close', async () => {
    const { manager, mend, elsewhere, logged } = await fail();
    mend();
    await manager.close();
    expect([await elsewhere(), logged.length]).toEqual([undefined, 1]);
  });

  it('is logged if it is still left at close', async () => {
    const { manager, logged } = await fail();
    await manager.close();
    expect(logged.at(-1)).toMatch(/1 invalidation\(s\) that it never confirmed.*"hoard:#/);
  });
});

describe('the queue of failed invalidations', () => {
  const many = Array.from({ length: 25_000 }, (_, index) => `key ${index}`);

  it.each([
    ['keys to their pool', (pool) => pool.namespace('n').deleteMany(many), [false, true]],
    [
      'long keys too',
      (pool) => pool.deleteMany(many.slice(0, 1500).map((key) => key.padEnd(4000))),
      [false, true],
    ],
    ['tags to everything', (pool) => pool.invalidateTags(many), [false, false]],
  ])('widens %s when it overflows', async (_, invalidate, left) => {
    const { manager, other, link, clock, mend } = setUp();
    const pools = [other.getPool('a'), other.getPool('b')];
    for (const pool of pools) await pool.set('k', 1);
    link.onRequest = refuse;
    expect(await invalidate(manager.getPool('a'))).toBe(false);
    expect(manager.stores.get('default').store.removals.backlog.size).toBeLessThanOrEqual(10_000);
    mend();
    await clock.advance(250);
    expect(await Promise.all(pools.map((pool) => pool.has('k')))).toEqual(left);
  });

  it('keeps a key that failed again while its replay was on its way back', async () => {
    const { pool, other, link, clock, mend } = setUp();
    link.onRequest = refuse;
    await pool.delete('k');
    mend();
    const reply = new Gate();
    link.onReply = () => reply.pass();
    await clock.finish(reply.reached);
    await other.getPool().set('k', 'old');
    link.onRequest = refuse;
    await pool.delete('k');
    mend();
    reply.open();
    await clock.advance(250);
    expect(await other.getPool().has('k')).toBe(false);
  });
});

it('removes a lease and a lock that it could not release, once the store is back', async () => {
  const { pool, other, link, clock, mend, timed } = setUp();
  await pool.lock('job', '1h').run(() => pool.remember('k', () => void (link.onRequest = refuse)));
  await clock.advance(0);
  mend();
  await pool.get('unrelated');
  await clock.advance(0);
  expect(await timed(other.getPool().remember('k', () => 1))).toEqual({ value: 1, took: 0 });
  expect(await other.getPool().lock('job').exists()).toBe(false);
});
