import { describe, expect, it } from '@jest/globals';
import { MUTATIONS } from './mutations/index.js';
import { explain, seedsOf, simulate } from './simulate.js';

/** Few enough that a fault which is missed fails soon, rather than looking like a hang. */
const MOST_RUNS = 2000;
const TIME_LIMIT = 120_000;

async function firstStaleSeed(scenarios: string[]): Promise<number> {
  for (const seed of seedsOf(scenarios, MOST_RUNS)) {
    const { violations } = await simulate(seed);
    if (violations.some(({ kind }) => kind === 'stale read')) return seed;
  }
  throw new Error(`No stale read in ${MOST_RUNS} schedules: the simulation misses this fault.`);
}

describe('the simulation finds a stale read when the engine is broken', () => {
  it.each(MUTATIONS.map((mutation) => [mutation.name, mutation] as const))(
    '%s',
    async (_, { apply, scenarios }) => {
      const mend = apply();
      let seed: number;
      try {
        seed = await firstStaleSeed(scenarios);
        expect(await explain(seed)).toMatch(new RegExp(`^Seed ${seed} [^]*\nstale read: `));
      } finally {
        mend();
      }
      expect((await simulate(seed)).violations).toEqual([]);
    },
    TIME_LIMIT,
  );
});
