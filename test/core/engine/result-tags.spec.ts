import { describe, expect, it, jest } from '@jest/globals';
import { Gate } from '../../support/gate.js';
import { createRig } from './rig.js';

describe('tags that come from the result', () => {
  it('are cached by the second load though some tag is invalidated during every load', async () => {
    const { start } = createRig();
    const processes = [start(), start()];
    const busy = start();
    const loader = jest.fn(() => busy.manager.invalidateTags('other').then(() => 'value'));
    for (let call = 0; call < 6; call++) {
      const { pool } = processes[call % 2];
      expect(await pool.remember('k', loader, { resultTags: () => 'late' })).toBe('value');
    }
    expect(loader).toHaveBeenCalledTimes(2);

    // The dead entry names its tags, so this time one load is enough.
    await busy.manager.invalidateTags('late');
    await busy.pool.remember('k', loader, { resultTags: () => 'late' });
    expect((await busy.pool.getItem('k')).getTags()).toEqual(['late']);
    expect(loader).toHaveBeenCalledTimes(3);
  });

  it('send late callers round once, however often their own tag is invalidated', async () => {
    const { clock, start } = createRig();
    const { pool, manager } = start();
    const options = { resultTags: () => 'late' };
    const gate = new Gate();
    void pool.remember('k', gate.loader('old'), options);
    await gate.reached;
    await manager.invalidateTags('late');
    const loader = jest.fn(() => manager.invalidateTags('late').then(() => 'new'));
    const late = [1, 2, 3].map(() => pool.remember('k', loader, options));
    await clock.advance(0);
    gate.open();

    expect(await clock.finish(Promise.all(late))).toEqual(['new', 'new', 'new']);
    expect(loader).toHaveBeenCalledTimes(1);
  });

  it.each(['unless', 'skip', 'a ttl of 0'])(
    'guard a result that %s keeps out of the store',
    async (how) => {
      const { clock, start } = createRig();
      const { pool, manager } = start();
      const options = { resultTags: () => 'late', unless: () => how === 'unless' };
      const gate = new Gate();
      const loader = ({ skip, setTtl }) => {
        if (how === 'skip') skip();
        if (how === 'a ttl of 0') setTtl(0);
        return gate.pass().then(() => 'old');
      };
      const early = [1, 2].map(() => pool.remember('k', loader, options));
      await gate.reached;
      await manager.invalidateTags('late');
      const late = pool.remember('k', () => 'new', options);
      await clock.advance(0);
      gate.open();

      expect(await clock.finish(Promise.all([...early, late]))).toEqual(['old', 'old', 'new']);
      expect(gate.arrivals).toBe(1);
    },
  );
});
