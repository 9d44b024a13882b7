import { describe, expect, it } from '@jest/globals';
import { memoryDriver } from '../../../lib/entries/core.js';
import { Gate } from '../../support/gate.js';
import { open } from '../pools/managers.js';

/** A store whose listing of entries waits at the gate before it ends. */
function slowToList(gate: Gate) {
  const recipe = memoryDriver();
  const opening = (context) => {
    const driver: any = recipe.open(context);
    const list = driver.list.bind(driver);
    driver.list = async function* (prefix: string) {
      yield* list(prefix);
      if (prefix.includes('#e:')) await gate.pass();
    };
    return driver;
  };
  return { ...recipe, open: opening };
}

describe('a prune that finds a lasting scope unused', () => {
  it.each([
    ['increment', (pool) => pool.increment('k')],
    ['add', (pool) => pool.add('k', 1)],
    ['a set with a ttl', (pool) => pool.set('k', 1, '1m')],
    ['remember', (pool) => pool.remember('k', () => 1)],
  ])('spares it if %s uses it meanwhile', async (_, write) => {
    const gate = new Gate();
    const { hoard, pool } = open({ store: slowToList(gate) });
    const tenant = pool.namespace('tenant').tagged('t');
    await tenant.set('earlier', 1);
    await tenant.delete('earlier');
    const pruning = hoard.prune();
    await gate.reached;
    await write(tenant);
    gate.open();
    await pruning;
    expect(await tenant.get('k')).toBe(1);
  });
});
