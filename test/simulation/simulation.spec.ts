import { describe, expect, it } from '@jest/globals';
import { SCENARIOS } from './scenarios.js';
import { explain, seedsOf, simulate } from './simulate.js';

const FIRST_SEED = Number(process.env.SIMULATION_SEED ?? 1);
const RUNS = Number(process.env.SIMULATION_RUNS ?? 1400);
const TIME_LIMIT = 60_000 + RUNS * 100;

describe('the simulation', () => {
  it(
    `finds no stale read, hung call or stray error in ${RUNS} schedules`,
    async () => {
      expect(RUNS).toBeGreaterThan(0);
      for (let seed = FIRST_SEED; seed < FIRST_SEED + RUNS; seed++) {
        const { violations } = await simulate(seed);
        if (violations.length > 0) throw new Error(await explain(seed));
      }
    },
    TIME_LIMIT,
  );

  it.each(SCENARIOS.map(({ name, shows }) => [name, ['hits', 'invalidations', ...shows]] as const))(
    'has in "%s": %j',
    async (scenario, shows) => {
      const totals: Record<string, number> = {};
      const lacking = () => shows.filter((name) => !(totals[name] >= 10));
      for (const seed of seedsOf([scenario], 100)) {
        if (lacking().length === 0) break;
        const { counts } = await simulate(seed);
        for (const name in counts) totals[name] = (totals[name] ?? 0) + counts[name];
      }
      expect(lacking()).toEqual([]);
    },
  );

  it('repeats a run exactly from its seed, and puts Math.random back', async () => {
    const { random } = Math;
    for (let seed = 0; seed < SCENARIOS.length; seed++) {
      const traced = await simulate(seed, true);
      expect(traced.lines.length).toBeGreaterThan(50);
      expect(await simulate(seed, true)).toEqual(traced);
      expect((await simulate(seed)).counts).toEqual(traced.counts);
    }
    expect(Math.random).toBe(random);
  });
});
