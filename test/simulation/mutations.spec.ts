import { describe, expect, it } from '@jest/globals';
import { MUTATIONS } from './mutations.js';
import { explain, simulate } from './simulate.js';

const MOST_RUNS = 10_000;
const TIME_LIMIT = 300_000;

async function firstStaleSeed(): Promise<number> {
  for (let seed = 1; seed <= MOST_RUNS; seed++) {
    const { violations } = await simulate(seed);
    if (violations.some(({ kind }) => kind === 'stale read')) return seed;
  }
  throw new Error(`No stale read in ${MOST_RUNS} schedules: the simulation misses this fault.`);
}

describe('the simulation finds a stale read when the engine is broken', () => {
  it.each(Object.keys(MUTATIONS))(
    '%s',
    async (name) => {
      const mend = MUTATIONS[name]();
      let seed: number;
      try {
        seed = await firstStaleSeed();
        expect(await explain(seed)).toMatch(new RegExp(`^Seed ${seed} [^]*\nstale read: `));
      } finally {
        mend();
      }
      expect((await simulate(seed)).violations).toEqual([]);
    },
    TIME_LIMIT,
  );
});
