import { expect } from '@jest/globals';
import { sleep, systemClock } from '../../../lib/core/clock.js';
import { eventually } from '../../../lib/testing/conformance/steps.js';

export const STORE_TIMEOUT = '300ms';

const REJECTS = 'rejects with StoreError';

/** Each call, with its result while the store is down and errors are bypassed. */
const CALLS = {
  get: [(pool) => pool.get('kept', 'fallback'), 'fallback'],
  has: [(pool) => pool.has('kept'), false],
  getItem: [async (pool) => (await pool.getItem('kept')).isHit(), false],
  getMany: [(pool) => pool.getMany(['kept']), new Map()],
  remember: [(pool) => pool.remember('kept', () => 'loaded'), 'loaded'],
  rememberMany: [
    (pool) => pool.rememberMany(['many'], () => new Map([['many', 'loaded']])),
    new Map([['many', 'loaded']]),
  ],
  set: [(pool) => pool.set('a', 1), false],
  setMany: [(pool) => pool.setMany({ b: 1, c: 1 }), false],
  touch: [(pool) => pool.touch('d', '1h'), false],
  delete: [(pool) => pool.delete('e'), false],
  clear: [(pool) => pool.namespace('other').clear(), false],
  invalidateTags: [(pool) => pool.invalidateTags('other'), false],
  add: [(pool) => pool.add('f', 1), REJECTS],
  pull: [(pool) => pool.pull('g'), REJECTS],
  increment: [(pool) => pool.increment('n'), REJECTS],
  lock: [(pool) => pool.lock('job').acquire(), REJECTS],
} as const;

export async function expectEveryCallToFail(pool, onStoreError = 'bypass') {
  const calls = Object.entries(CALLS);
  const outcomes = await Promise.all(
    calls.map(async ([name, [call]]) => [
      name,
      await call(pool).catch((error) => `rejects with ${error.name}`),
    ]),
  );
  expect(outcomes).toEqual(
    calls.map(([name, [, result]]) => [name, onStoreError === 'throw' ? REJECTS : result]),
  );
}

/** The timer is set first and is shorter than a deadline, so a call that waits for one loses. */
export async function endsAtOnce(calls) {
  return Promise.race([sleep(systemClock, 100).then(() => false), calls().then(() => true)]);
}

export function untilCaching(pool, key = 'after') {
  return eventually('a load is cached', async () => {
    const calls = pool.remember(key, () => 'cached').then(() => pool.has(key));
    return calls.catch(() => false);
  });
}
