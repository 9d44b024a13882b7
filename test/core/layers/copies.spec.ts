import { describe, expect, it } from '@jest/globals';
import { SimulatedStore } from '../../simulation/simulated-store.js';
import { Gate } from '../../support/gate.js';
import { createLayers, entriesIn } from './rig.js';

describe('copies in faster layers', () => {
  it('are made in every layer by a write, and removed from each by a delete', async () => {
    const { start, host, shared, last } = createLayers(['memory', 'host', 'shared']);
    const { pool, traced } = await start();
    expect(await pool.set('a', 1)).toBe(true);
    expect([host, shared, last].map((layer) => entriesIn(layer).length)).toEqual([1, 1, 1]);
    expect(await traced(() => pool.get('a'))).toEqual({ value: 1, called: [] });

    expect(await pool.delete('a')).toBe(true);
    expect([host, shared, last].flatMap(entriesIn)).toEqual([]);
    expect(await pool.get('a')).toBeUndefined();
  });

  it('are filled by a hit in a slower layer', async () => {
    const { start, clock, shared } = createLayers(['memory', 'shared']);
    const [a, b, c] = [await start(), await start(), await start()];
    await a.pool.set('a', 1);
    await clock.advance(1);
    for (const key of shared.keys()) shared.evict(key);
    const read = ({ pool, traced }) => traced(() => pool.get('a'));
    expect(await read(b)).toEqual({ value: 1, called: ['shared', 'last'] });
    expect(await read(c)).toEqual({ value: 1, called: ['shared'] });
    expect(await read(b)).toEqual({ value: 1, called: [] });
    expect(await read(c)).toEqual({ value: 1, called: [] });
  });

  it.each(['memory', 'host', 'shared'] as const)('end with the original, in %s', async (layer) => {
    const { start, clock, host, shared } = createLayers([layer]);
    const [a, b] = [await start({}, { own: [] }), await start()];
    await a.pool.set('a', 1, 1);
    await clock.advance(800);
    expect(await b.pool.get('a')).toBe(1);
    const called = layer === 'memory' ? [] : [layer];
    expect(await b.traced(() => b.pool.get('a'))).toEqual({ value: 1, called });
    await clock.advance(300);
    expect([host, shared].flatMap(entriesIn)).toEqual([]);
    expect(await b.pool.get('a')).toBeUndefined();
  });

  it('serve tagged entries with no call, until the tag is invalidated', async () => {
    const { start, clock } = createLayers(['memory', 'shared']);
    const [a, b] = [await start(), await start()];
    await a.pool.remember('a', () => 1, { tags: 'known', resultTags: () => 'found' });
    await clock.advance(1);
    await b.pool.get('a');
    expect(await b.traced(() => b.pool.get('a'))).toEqual({ value: 1, called: [] });
    expect(await b.traced(() => b.pool.remember('a', () => 2))).toEqual({ value: 1, called: [] });

    await a.manager.invalidateTags('found');
    await clock.advance(1);
    expect(await b.pool.get('a')).toBeUndefined();
  });

  describe.each(['memory', 'host', 'shared'] as const)('in %s', (layer) => {
    it('are gone once a delete resolves that a read had overtaken', async () => {
      const { pool, links } = await createLayers([layer]).start();
      await pool.set('a', 'old');
      const gate = new Gate();
      links.last.onRequest = ({ method }) => method === 'remove' && gate.pass();
      const deleting = pool.delete('a');
      await gate.reached;
      expect(await pool.get('a')).toBe('old');
      gate.open();
      expect(await deleting).toBe(true);
      expect(await pool.get('a')).toBeUndefined();
    });

    it('are not made from a reply that a delete has overtaken', async () => {
      const { start, clock } = createLayers([layer]);
      const [plain, a, b] = [await start({}, { own: [] }), await start(), await start()];
      await plain.pool.set('a', 'old');
      await clock.advance(1);
      const gate = new Gate();
      b.links.last.onReply = () => gate.pass();
      const reading = b.pool.get('a');
      await gate.reached;
      await a.pool.delete('a');
      await clock.advance(1);
      gate.open();
      expect(await reading).toBe('old');
      expect(await b.pool.get('a')).toBeUndefined();
    });
  });

  it.each(['memory', 'host'] as const)('last for localTtl in %s, with no bus', async (layer) => {
    const { start, clock } = createLayers([layer], { hasBus: false });
    const [a, b] = [await start({}, { ownHost: new SimulatedStore(clock) }), await start()];
    await b.pool.set('a', 'old');
    await a.pool.set('a', 'new');
    await clock.advance(4990);
    expect(await b.pool.get('a')).toBe('old');
    await clock.advance(10);
    expect(await b.pool.get('a')).toBe('new');
  });

  it('never stand in for counters or locks', async () => {
    const { start, host, shared } = createLayers(['memory', 'host', 'shared'], { hasBus: false });
    const [a, b] = [await start(), await start()];
    for (let count = 1; count <= 4; count++) {
      expect(await [a, b][count % 2].pool.increment('visits')).toBe(count);
      expect([await a.pool.get('visits'), await b.pool.get('visits')]).toEqual([count, count]);
    }
    const lock = a.pool.lock('import');
    await lock.acquire();
    expect(await b.pool.lock('import').exists()).toBe(true);
    const kinds = [host, shared].flatMap((layer) =>
      layer.keys().map((key) => layer.get(key)?.kind),
    );
    expect(new Set(kinds)).toEqual(new Set(['scope']));
    await lock.release();
    expect(await b.pool.lock('import').exists()).toBe(false);
  });

  it('never decide an add, a pull or a sum', async () => {
    const { start } = createLayers(['memory'], { hasBus: false });
    const [a, b] = [await start(), await start()];
    await b.pool.setMany({ added: 1, pulled: 1, counted: 1 });
    await a.pool.deleteMany(['added', 'pulled']);
    await a.pool.set('counted', 10);
    expect((await b.pool.getMany(['added', 'pulled', 'counted'])).size).toBe(3);
    expect(await b.pool.add('added', 2)).toBe(true);
    expect(await b.pool.pull('pulled')).toBeUndefined();
    expect(await b.pool.increment('counted')).toBe(11);
  });

  it.each([
    ['pull', (pool) => pool.pull('a'), undefined],
    ['touch', (pool) => pool.touch('a', 0), undefined],
    ['add', (pool) => pool.add('a', 2), 2],
    ['increment', (pool) => pool.increment('a', 3), 3],
  ])('go with %s, also when the last layer has evicted the original', async (_, change, value) => {
    const { start, clock, last } = createLayers(['memory', 'shared']);
    const [a, b] = [await start(), await start()];
    await a.pool.set('a', 1);
    await clock.advance(1);
    last.evict(entriesIn(last)[0]);
    expect(await b.pool.get('a')).toBe(1);
    await change(a.pool);
    await clock.advance(1);
    expect([await a.pool.get('a'), await b.pool.get('a')]).toEqual([value, value]);
  });
});
