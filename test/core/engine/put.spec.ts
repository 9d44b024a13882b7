import { describe, expect, it } from '@jest/globals';
import { sleep } from '../../../lib/core/clock.js';
import { CachePut } from '../../../lib/index.js';
import { createRig } from './rig.js';

function fail(): never {
  throw new Error('the option failed');
}

describe.each([true, false])('a @CachePut call with enabled: %s', (enabled) => {
  it.each([
    ['resultTags throws', { resultTags: fail }],
    ['unless throws', { unless: fail }],
    ['the method ends after its timeout', { timeout: '1s' }],
  ])('leaves no value from before the update when %s', async (_, options) => {
    const { clock, start } = createRig();
    const [{ manager }, other] = [start({ enabled }), start()];
    class Service {
      @CachePut({ key: () => 'k', ...options })
      async update() {
        await other.pool.set('k', 'old');
        await sleep(clock, 2000);
        return 'new';
      }
    }
    await expect(clock.finish(manager.bind(new Service()).update())).rejects.toThrow(
      /option failed|"timeout"/,
    );
    await clock.advance(2000);
    expect(await other.pool.get('k')).toBeUndefined();
  });
});
