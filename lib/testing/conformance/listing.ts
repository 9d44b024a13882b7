import assert from 'node:assert/strict';
import type { AbstractPool } from '../../core/pools/abstract-pool.js';
import { ODD_TEXTS } from './odd-text.js';
import type { Rig, Topic } from './rig.js';
import { BRIEF, collect, GatedLoader, HOUR, outliveBrief, times } from './steps.js';

/** For a store that cannot list its keys, each of these checks that it says so instead. */
export const listing: Topic = withList({
  async 'list gives the keys under a prefix, which is no pattern'(rig) {
    const raw = await rig.raw();
    const keys = ODD_TEXTS.map((text) => raw.key(text));
    await raw.driver.write(keys.map((key) => ({ key, record: raw.entry(key, 1) })));
    for (const start of [
      '',
      'a',
      'A',
      '*',
      'a?',
      '[',
      '_',
      '%',
      '\\',
      '😀',
      'k'.repeat(300),
      'z',
    ]) {
      const prefix = raw.key(start);
      assert.deepEqual(await raw.list(prefix), keys.filter((key) => key.startsWith(prefix)).sort());
    }
  },

  async 'keys() gives each of 1,200 keys once'(rig) {
    const pool = rig.pool();
    const keys = times(1200, (n) => `k${n}`);
    await pool.setMany(keys.map((key) => [key, 1] as const));
    assert.deepEqual(await keysOf(pool), keys.sort());
  },

  async 'keys() gives odd keys back as they were given'(rig) {
    const pool = rig.pool().namespace('[*]_%');
    await pool.setMany(ODD_TEXTS.map((key) => [key, 1] as const));
    assert.deepEqual(await keysOf(pool), ODD_TEXTS.toSorted());
  },

  async "keys() gives only the pool's own live entries"(rig) {
    const manager = rig.manager({ pools: [{ name: 'a.b' }, { name: 'ab' }] });
    const pool = manager.getPool('a');
    for (const other of [manager.getPool('a.b'), manager.getPool('ab'), pool.namespace('n')]) {
      await other.set('elsewhere', 1);
    }
    await pool.setMany({ live: 1, deleted: 1 });
    await pool.increment('counter');
    await pool.set('expired', 1, '1m');
    await pool.set('invalidated', 1, { tags: 't' });
    await Promise.all([pool.delete('deleted'), pool.invalidateTags('t')]);
    rig.clock.advance(HOUR);
    await pool.lock('lock').acquire();
    const slow = new GatedLoader(1);
    await slow.during(pool.remember('loading', slow.load), async () => {
      assert.deepEqual(await keysOf(pool), ['counter', 'live']);
    });
  },

  async 'keys() of a tagged view gives the entries with any of its tags'(rig) {
    const pool = rig.pool();
    for (const tags of [['x'], ['y', 'z'], ['z']]) await pool.set(tags.join(), 1, { tags });
    await pool.set('untagged', 1);
    assert.deepEqual(await keysOf(pool.tagged('x', 'y')), ['x', 'y,z']);
  },

  async 'prune removes and counts the dead entries of its pool, and spares the rest'(rig) {
    const manager = rig.manager({ pools: [{ name: 'other' }] });
    const [pool, other] = [manager.getPool(), manager.getPool('other')];
    await pool.set('live', 1, { tags: 'kept' });
    await pool.setMany({ a: 1, b: 1 }, { tags: 'dropped' });
    await pool.namespace('n').set('c', 1);
    await other.set('d', 1);
    await pool.lock('held', '1h').acquire();
    await Promise.all([pool.invalidateTags('dropped'), pool.namespace('n').clear(), other.clear()]);
    assert.deepEqual([await pool.prune(), await pool.prune(), await manager.prune()], [3, 0, 1]);
    assert.equal(await pool.get('live'), 1);
    assert.equal(await pool.lock('held').exists(), true);
  },

  async 'prune leaves no record behind of what has expired or gone'(rig) {
    const [manager, raw] = [rig.manager(), await rig.raw()];
    const pool = manager.getPool();
    await pool.namespace('n').set('a', 1, { tags: 't' });
    await pool.namespace('n').delete('a');
    await Promise.all(times(20, (n) => raw.put(raw.key(`k${n}`), n, BRIEF)));
    await outliveBrief();
    await manager.prune();
    assert.deepEqual(await raw.list(raw.keys.prefix), []);
  },

  async "the driver's own prune, if offered, keeps to its prefix and to what has expired"(rig) {
    const raw = await rig.raw();
    if (!raw.driver.prune) return;
    await raw.put(raw.key('a_live'), 1, HOUR);
    await Promise.all(['a_1', 'a_2', 'ab3'].map((name) => raw.put(raw.key(name), 1, BRIEF)));
    await outliveBrief();
    const counts = await collect(raw.driver.prune(raw.key('a_')));
    // A store may have dropped some by itself.
    assert.ok(counts.reduce((sum, count) => sum + count, 0) <= 2);
    assert.deepEqual(await raw.list(raw.key('a_')), [raw.key('a_live')]);
    assert.deepEqual(await raw.values(raw.key('a_live')), [1]);
  },

  async 'one process clears and prunes while another writes'(rig) {
    const [writer, cleaner] = [rig.pool(), rig.manager()];
    const write = async (): Promise<void> => {
      for (let n = 0; n < 60; n++) assert.equal(await writer.set(n % 7, n, { tags: n % 3 }), true);
    };
    const clean = async (): Promise<void> => {
      for (let round = 0; round < 10; round++) {
        assert.equal(await cleaner.clear(), true);
        await cleaner.prune();
      }
    };
    await Promise.all([write(), clean()]);
    await writer.set('last', 1);
    assert.equal(await cleaner.getPool().get('last'), 1);
  },
});

async function keysOf(pool: AbstractPool): Promise<string[]> {
  return (await collect(pool.keys())).sort();
}

function withList(topic: Topic): Topic {
  const guarded = (test: Topic[string]) => async (rig: Rig) => {
    if ((await rig.raw()).driver.list) return test(rig);
    const manager = rig.manager();
    const unsupported = { name: 'UnsupportedOperationError' };
    await assert.rejects(keysOf(manager.getPool()), unsupported);
    await assert.rejects(manager.getPool().prune(), unsupported);
    await assert.rejects(manager.prune(), unsupported);
  };
  return Object.fromEntries(Object.entries(topic).map(([title, test]) => [title, guarded(test)]));
}
