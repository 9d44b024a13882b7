import { describe, expect, it } from '@jest/globals';
import type { DriverRecipe } from '../../../lib/core/driver.js';
import { ConfigurationError } from '../../../lib/core/errors.js';
import { CacheManager } from '../../../lib/core/pools/cache-manager.js';
import { layeredDriver } from '../../../lib/drivers/layered-driver.js';
import { createRig, ScriptedLink } from '../engine/rig.js';

const { clock, store } = createRig();
const remote = store.recipe(new ScriptedLink());
const layers = ['memory:', remote];

describe('the options of layeredDriver', () => {
  it.each<[string, any, RegExp]>([
    ['no layers', {}, /"layers".*array of drivers or URLs/],
    ['an empty list', { layers: [] }, /"layers".*fastest first/],
    ['a misspelt option', { layers, localTTL: '1s' }, /localTTL.*localTtl/],
    ['an unknown scheme', { layers: ['memory:', 'rediz://host'] }, /rediz/],
    ['the slowest first', { layers: [remote, 'memory:'] }, /shared more widely/],
    ['an empty URL last', { layers: [remote, ''] }, /no URL is empty/],
    ['nested layers', { layers: [layeredDriver({ layers }), remote] }, /List its layers/],
    [
      'copies with no atomic swap',
      { layers: [{ ...remote, atomic: false }, remote] },
      /last layer/,
    ],
    ['a bus that is no Redis', { layers, bus: 'memory:' }, /"bus" must be a Redis/],
  ])('refuse %s', (_, options, message) => {
    expect(() => layeredDriver(options)).toThrow(ConfigurationError);
    expect(() => layeredDriver(options)).toThrow(message);
  });

  it('refuse a localTtl with no unit', () => {
    expect(() => layeredDriver({ layers, localTtl: 5 as any })).toThrow(/"localTtl".*its unit/);
  });

  it('refuse a layer in this process that cannot answer at once', async () => {
    const slow: DriverRecipe = { ...remote, reach: 'process' };
    const resolveStore = () => layeredDriver({ layers: [slow, remote] });
    const manager = new CacheManager({}, { clock, resolveStore });
    await expect(manager.getPool().get('a')).rejects.toThrow(/Use memoryDriver\(\) there/);
  });
});
