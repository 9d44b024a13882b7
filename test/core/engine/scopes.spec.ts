import { describe, expect, it } from '@jest/globals';
import { Gate } from '../../support/gate.js';
import { createRig } from './rig.js';

const HOUR = 3_600_000;
const WRITES = {
  set: (pool, key, ttl) => pool.set(key, 1, { ttl, tags: 't' }),
  add: (pool, key, ttl) => pool.add(key, 1, { ttl, tags: 't' }),
  remember: (pool, key, ttl) => pool.remember(key, () => 1, { ttl, resultTags: () => 't' }),
  setTtl: (pool, key, ttl) => pool.tagged('t').remember(key, ({ setTtl }) => (setTtl(ttl), 1), 1),
  increment: (pool, key, ttl) => pool.tagged('t').increment(key, 1, { ttl }),
  touch: (pool, key, ttl) =>
    pool
      .tagged('t')
      .set(key, 1, 1)
      .then(() => pool.touch(key, ttl)),
};

describe('scope records', () => {
  it.each(Object.keys(WRITES))('outlive an entry from %s, and then go away', async (name) => {
    const { clock, store, start } = createRig();
    const pool = start().pool.namespace('tenant');
    await WRITES[name](pool, 'before', 1);
    await WRITES[name](pool, 'long', '1h');
    await WRITES[name](pool, 'after', 1);

    await clock.advance(HOUR - 1);
    expect(await pool.get('long')).toBe(1);
    await clock.advance(HOUR / 2);
    expect(store.keys()).toEqual([]);
  });

  it.each(Object.keys(WRITES))('last for ever for an entry from %s that does', async (name) => {
    const { clock, start } = createRig();
    const { pool } = start();
    await WRITES[name](pool, 'k', null);
    await clock.advance(10_000 * HOUR);
    expect(await pool.get('k')).toBe(1);
  });

  it('do not stay for ever after a load that stored nothing', async () => {
    const { clock, store, start } = createRig();
    await start().pool.remember('k', () => 1, { tags: 't', unless: () => true });
    await clock.advance(60_000);
    expect(store.keys()).toEqual([]);
  });

  it('do not stay for ever after a load whose result tags came too late', async () => {
    const { clock, store, start } = createRig();
    const { pool } = start();
    await pool.remember('k', () => pool.invalidateTags('other'), { resultTags: () => 't' });
    await clock.advance(HOUR);
    expect(store.keys()).toEqual([]);
  });

  it('are extended by few of the writes', async () => {
    const { clock, start } = createRig();
    const { pool, link } = start();
    for (let second = 0; second < 100; second++) {
      await pool.set('k', second, 100);
      await clock.advance(1000);
    }
    expect(link.calls.filter(({ method }) => method === 'swap')).toHaveLength(4);
  });

  it.each(['clear', 'a longer extension'])(
    'are not set back by an extension that %s overtook',
    async (rival) => {
      const { clock, start } = createRig();
      const [slow, fast] = [start(), start()];
      await fast.pool.set('old', 1, 10);
      const gate = new Gate();
      slow.link.onRequest = ({ method }) => method === 'swap' && gate.pass();
      const extending = slow.pool.set('other', 1, 60);
      await gate.reached;
      await (rival === 'clear' ? fast.pool.clear() : fast.pool.touch('old', '1h'));
      gate.open();
      await extending;

      if (rival !== 'clear') await clock.advance(HOUR - 1);
      expect(await fast.pool.has('old')).toBe(rival !== 'clear');
    },
  );

  it.each(['hoard:#s:', 'hoard:#s:default:', 'hoard:#t:t'])(
    'cause a miss for good when %s is evicted',
    async (key) => {
      const { store, start } = createRig();
      const pool = start().pool.tagged('t');
      await pool.set('old', 1);
      store.evict(key);
      await pool.set('new', 2);
      expect(await pool.getMany(['old', 'new'])).toEqual(new Map([['new', 2]]));
    },
  );
});
