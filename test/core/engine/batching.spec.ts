import { describe, expect, it } from '@jest/globals';
import { Gate } from '../../support/gate.js';
import { createRig } from './rig.js';

async function warmPool(count: number) {
  const { pool, link } = createRig().start({ tags: 'known' });
  const keys = Array.from({ length: count }, (_, index) => index);
  await pool.setMany(keys.map((key) => [key, key] as const));
  link.calls.length = 0;
  return { pool, link, keys };
}

describe('reads', () => {
  it('of one key take one trip with its known tags, and wait for no timer', async () => {
    const { pool, link } = await warmPool(1);
    expect(await pool.remember(0, () => 'unused')).toBe(0);
    expect(link.calls).toEqual([
      {
        method: 'read',
        keys: ['hoard:#e:default:=0', 'hoard:#s:', 'hoard:#s:default:', 'hoard:#t:known'],
      },
    ]);
  });

  it.each([
    [16, 1],
    [40, 3],
    [1000, 12],
  ])('of %d keys in one tick take %d calls, each naming a scope once', async (count, calls) => {
    const { pool, link, keys } = await warmPool(count);
    expect(await Promise.all(keys.map((key) => pool.get(key)))).toEqual(keys);
    expect(link.calls).toHaveLength(calls);
    expect(link.calls.flatMap((call) => call.keys)).toHaveLength(count + 3 * calls);
  });

  it('of the same key in one tick ask for it once, and give each caller a copy', async () => {
    const { pool, link } = createRig().start();
    await pool.set('k', { n: 1 });
    link.calls.length = 0;
    const [one, other] = await Promise.all([pool.get('k'), pool.get('k')]);
    expect(link.calls.map(({ keys }) => keys.length)).toEqual([3]);
    expect(one).toEqual(other);
    expect(one).not.toBe(other);
  });

  it('never join one that is already on its way', async () => {
    const { pool, link } = await warmPool(1);
    const reply = new Gate();
    link.onReply = ({ method }) => method === 'read' && reply.pass();
    const early = pool.get(0);
    await reply.reached;
    await pool.delete(0);
    const late = pool.get(0);
    reply.open();
    expect(await Promise.all([early, late])).toEqual([0, undefined]);
  });
});

describe('invalidations', () => {
  it.each([10, 2000])('of %d entries remove only scope records, in one call', async (count) => {
    const { pool, link } = await warmPool(count);
    await pool.invalidateTags('known');
    await pool.clear();
    expect(link.calls).toEqual([
      { method: 'remove', keys: ['hoard:#epoch', 'hoard:#t:known'] },
      { method: 'remove', keys: ['hoard:#s:default:'] },
    ]);
  });
});
