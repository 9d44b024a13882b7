import { describe, expect, it, jest } from '@jest/globals';
import { sleep } from '../../../lib/core/clock.js';
import { Gate } from '../../support/gate.js';
import { createRig, never } from './rig.js';

const named = (name: string) => (keys: string[]) => new Map(keys.map((key) => [key, name]));

describe('rememberMany', () => {
  it.each([3, 1000])('loads the missing ones of %d keys in one call', async (count) => {
    const { pool } = createRig().start();
    const keys = Array.from({ length: count }, (_, index) => `k${index}`);
    await pool.set('k0', 'cached');
    const loader = jest.fn(named('loaded'));

    const values = await pool.rememberMany(keys, loader);
    expect([...values.values()]).toEqual(['cached', ...Array(count - 1).fill('loaded')]);
    expect(await pool.rememberMany(keys, loader)).toEqual(values);
    expect(loader.mock.calls.map(([asked]) => asked.toSorted())).toEqual([
      keys.slice(1).toSorted(),
    ]);
  });

  it.each(['this', 'another'])('loads its own keys while %s process holds one', async (where) => {
    const { clock, start } = createRig();
    const holder = start();
    const { pool } = where === 'this' ? holder : start();
    const gate = new Gate();
    void holder.pool.remember('held', gate.loader('holder'));
    await gate.reached;

    const batch = pool.rememberMany(['held', 'free'], named('batch'));
    await clock.advance(0);
    expect(await pool.get('free')).toBe('batch');
    gate.open();
    expect(Object.fromEntries(await clock.finish(batch))).toEqual({
      held: 'holder',
      free: 'batch',
    });
  });

  it('lets two batches finish that each hold a key which the other wants', async () => {
    const { clock, start, timed } = createRig();
    const [first, second] = [start(), start()];
    // While the first batch reads, `b` is leased by hand, so that it comes away with `a` alone.
    await (await start().pool.getItem('b')).lock();
    const reply = new Gate();
    first.link.onReply = ({ method, keys }) =>
      method === 'swap' && keys.includes('hoard:#e:default:=a') && reply.pass();
    const one = first.pool.rememberMany(['a', 'b'], named('first'));
    await clock.advance(0);
    await second.pool.delete('b');
    const loader = new Gate();
    const other = second.pool.rememberMany(['a', 'b'], (keys: string[]) =>
      loader.pass().then(() => named('second')(keys)),
    );
    await clock.advance(0);
    expect(loader.arrivals).toBe(1);
    reply.open();
    await clock.advance(0);
    expect(await second.pool.get('a')).toBe('first');
    loader.open();

    const { value, took } = await timed(Promise.all([one, other]));
    const both = { a: 'first', b: 'second' };
    expect(value.map((values) => Object.fromEntries(values))).toEqual([both, both]);
    expect(took).toBeLessThanOrEqual(100);
  });

  it('releases every lease when the loader fails or leaves a key out', async () => {
    const { clock, store, start } = createRig();
    const { pool } = start();
    const entries = () => store.keys().filter((key) => key.startsWith('hoard:#e:'));
    await expect(
      pool.rememberMany(['a', 'b'], () => Promise.reject(new Error('down'))),
    ).rejects.toThrow('down');
    await clock.advance(0);
    expect(entries()).toEqual([]);

    expect(await pool.rememberMany(['a', 'b'], () => new Map([['a', 1]]))).toEqual(
      new Map([['a', 1]]),
    );
    expect(entries()).toEqual(['hoard:#e:default:=a']);
  });
});

it('rememberMany loads its own keys though some of those that it polls are always being read', async () => {
  const { clock, start, timed } = createRig();
  const [holder, { pool, link }] = [start(), start()];
  const held = Array.from({ length: 200 }, (_, n) => `held${n}`);
  void holder.pool.rememberMany(held, never);
  await clock.advance(0);
  link.onRequest = () => sleep(clock, 10 + ((link.calls.length * 7) % 20));
  const gate = new Gate();
  void pool.rememberMany([...held, 'own'], gate.loader(new Map()));
  expect((await timed(gate.reached)).took).toBeLessThan(500);
});
