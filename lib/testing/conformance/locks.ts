import assert from 'node:assert/strict';
import type { Topic } from './rig.js';
import { assertMiss, BRIEF, eventually, HOUR, MINUTE, outliveBrief } from './steps.js';

export const locks: Topic = {
  async 'a lock has one owner, who alone can release or extend it'(rig) {
    const [owner, rival] = rig.pools(2).map((pool) => pool.lock('job', '1h'));
    assert.deepEqual([await rival.exists(), await owner.acquire()], [false, true]);
    assert.deepEqual([await rival.acquire(), await owner.acquire()], [false, false]);
    assert.deepEqual([await rival.release(), await rival.extend('2h')], [false, false]);
    assert.deepEqual([await rival.exists(), await owner.extend('2h')], [true, true]);
    assert.deepEqual([await owner.release(), await owner.release()], [true, false]);
    assert.equal(await rival.acquire(), true);
  },

  async 'forceRelease frees a lock, and its former owner cannot touch the next'(rig) {
    const [former, next] = rig.pools(2).map((pool) => pool.lock('job', '1h'));
    await former.acquire();
    await next.forceRelease();
    assert.equal(await next.acquire(), true);
    assert.deepEqual([await former.extend('1h'), await former.release()], [false, false]);
    assert.equal(await next.exists(), true);
  },

  async 'a lock runs out after its ttl, or after what extend gave it'(rig) {
    const [pool, other] = rig.pools(2);
    const [brief, shortened] = [pool.lock('brief', BRIEF / 1000), pool.lock('shortened', '1h')];
    assert.deepEqual([await brief.acquire(), await shortened.acquire()], [true, true]);
    assert.equal(await shortened.extend(BRIEF / 1000), true);
    await outliveBrief();
    assert.deepEqual([await brief.extend('1h'), await brief.exists()], [false, false]);
    assert.equal(await other.lock('shortened').acquire(), true);
    assert.equal(await shortened.release(), false);
  },

  async 'acquire waits for a release, but no longer than it is told'(rig) {
    const [owner, rival] = rig.pools(2).map((pool) => pool.lock('job', '1h'));
    await owner.acquire();
    const waiting = rig.pool().lock('job').acquire({ wait: '30s' });
    assert.equal(await rival.acquire({ wait: '30ms' }), false);
    await assert.rejects(
      rival.run(() => assert.fail('It ran.')),
      { name: 'LockTimeoutError' },
    );
    await owner.release();
    assert.equal(await waiting, true);
  },

  async 'a lock survives clear, and is no entry'(rig) {
    const manager = rig.manager();
    const pool = manager.getPool();
    await pool.lock('job', '1h').acquire();
    await assertMiss(pool, 'job');
    await Promise.all([pool.delete('job'), pool.clear(), manager.clear()]);
    assert.equal(await pool.lock('job').acquire(), false);
    assert.equal(await pool.namespace('n').lock('job').acquire(), true);
  },

  async 'run holds the lock, and releases it after a result or an error'(rig) {
    const lock = rig.pool().lock('job');
    const error = new Error('failed');
    assert.equal(await lock.run(() => lock.exists()), true);
    await assert.rejects(
      lock.run(() => Promise.reject(error)),
      (got) => got === error,
    );
    assert.equal(await lock.exists(), false);
  },

  async 'run renews the lock, and aborts its signal once the lock is lost'(rig) {
    const [pool, raw] = [rig.pool(), await rig.raw()];
    const lockEnd = async (): Promise<number> =>
      (await raw.read(raw.lockKey('job')))?.expiresAt ?? 0;
    await pool.lock('job', '1h').run(async (signal) => {
      const firstEnd = await lockEnd();
      rig.clock.advance(HOUR / 2);
      await eventually('the lock is renewed', async () => (await lockEnd()) > firstEnd);
      assert.equal(signal.aborted, false);
      await pool.lock('job').forceRelease();
      rig.clock.advance(25 * MINUTE);
      await eventually('the signal is aborted', async () => signal.aborted);
    });
  },
};
