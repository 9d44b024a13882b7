import { describe, expect, it } from '@jest/globals';
import { StoreError } from '../../../lib/core/errors.js';
import { createLayers, entriesIn, refuse } from './rig.js';

const INVALIDATIONS: [string, (pool) => Promise<boolean>, unknown][] = [
  ['delete', (pool) => pool.delete('a'), undefined],
  ['set', (pool) => pool.set('a', 'new'), 'new'],
  ['clear', (pool) => pool.clear(), undefined],
  ['invalidateTags', (pool) => pool.invalidateTags('tag'), undefined],
];

async function twoProcesses(options = {}) {
  const rig = createLayers(['memory', 'shared']);
  const [a, b] = [await rig.start(options), await rig.start()];
  await a.pool.set('a', 'old', { tags: 'tag' });
  await rig.clock.advance(1);
  await b.pool.get('a');
  return { ...rig, a, b };
}

describe('a middle layer that fails', () => {
  it('is skipped, logged once, and soon not called at all', async () => {
    const { start, clock } = createLayers(['shared']);
    const { pool, links, traced, logged } = await start();
    await pool.set('a', 1);
    links.shared.cut();
    for (let read = 0; read < 3; read++) expect(await clock.finish(pool.get('a'))).toBe(1);
    expect(await traced(() => pool.get('a'))).toEqual({ value: 1, called: ['last'] });
    expect(logged).toEqual([expect.stringContaining('simulated layer')]);
  });

  it.each(INVALIDATIONS)('is not trusted until a %s is replayed', async (_, invalidate, value) => {
    const { a, b, clock } = await twoProcesses();
    a.links.shared.onRequest = refuse;
    expect(await invalidate(a.pool)).toBe(false);
    a.links.shared.onRequest = ({ method }) => method === 'read' || refuse();
    await clock.advance(1000);
    expect(await b.pool.get('a')).toBe('old');
    expect(await a.pool.get('a')).toBe(value);

    a.links.shared.onRequest = undefined;
    await clock.advance(600);
    expect([await a.pool.get('a'), await b.pool.get('a')]).toEqual([value, value]);
  });

  it.each(INVALIDATIONS)("makes a %s reject, with 'throw'", async (_, invalidate) => {
    const { a } = await twoProcesses({ onStoreError: 'throw' });
    a.links.shared.onRequest = refuse;
    await expect(invalidate(a.pool)).rejects.toThrow(StoreError);
  });

  it('is not trusted after its queue overflowed, and then has the pool cleared', async () => {
    const { a, b, clock, shared } = await twoProcesses();
    a.links.shared.onRequest = ({ method }) => method === 'read' || refuse();
    const others = Array.from({ length: 10_001 }, (_, index) => index);
    expect(await a.pool.deleteMany(['a', ...others])).toBe(false);
    expect(await a.pool.get('a')).toBeUndefined();

    a.links.shared.onRequest = undefined;
    a.links.shared.calls.length = 0;
    await clock.advance(600);
    expect(a.links.shared.calls.flatMap(({ keys }) => keys).length).toBeLessThan(100);
    expect(entriesIn(shared)).toHaveLength(1);
    expect([await a.pool.get('a'), await b.pool.get('a')]).toEqual([undefined, undefined]);
  });

  it('has its missed invalidations replayed while the bus is still down', async () => {
    const { a, b, clock } = await twoProcesses();
    for (const link of [a.links.shared, a.links.bus, b.links.bus]) link.cut();
    await clock.advance(3000);
    expect(await clock.finish(a.pool.delete('a'))).toBe(false);
    a.links.shared.onRequest = undefined;
    await clock.advance(2000);
    expect(await b.pool.get('a')).toBeUndefined();
  });

  it('gets one more try at close, which logs what is left', async () => {
    const { a, b } = await twoProcesses();
    a.links.shared.onRequest = b.links.shared.onRequest = refuse;
    await Promise.all([a.pool.delete('a'), b.pool.delete('b')]);
    a.links.shared.onRequest = undefined;
    await Promise.all([a.manager.close(), b.manager.close()]);
    expect(a.logged.join()).not.toContain('never confirmed');
    expect(b.logged.at(-1)).toMatch(/1 invalidation\(s\) that it never confirmed.*=b/);
  });
});

describe('a last layer that fails', () => {
  it.each(INVALIDATIONS)('leaves copies in use, but not after a %s', async (_, invalidate) => {
    const { a, clock } = await twoProcesses();
    a.links.last.cut();
    for (let read = 0; read < 3; read++) await clock.finish(a.pool.get('other'));
    expect(await a.pool.get('a')).toBe('old');
    expect(await invalidate(a.pool)).toBe(false);
    expect(await a.pool.get('a')).toBeUndefined();
  });
});
