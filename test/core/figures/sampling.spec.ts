import { describe, expect, it, jest } from '@jest/globals';
import fc from 'fast-check';
import { Histogram } from '../../../lib/core/figures/histogram.js';
import { HottestKeys, LargestKeys } from '../../../lib/core/figures/key-rankings.js';
import { Sampler } from '../../../lib/core/figures/sampler.js';
import { useFakeTime } from '../pools/managers.js';

describe('a histogram', () => {
  it('gives percentiles within 9.1% of the exact ones', () => {
    const durations = fc.array(fc.double({ min: 0.001, max: 1e7, noNaN: true }), { minLength: 1 });
    const property = fc.property(durations, fc.constantFrom(0.5, 0.95, 0.99), (all, share) => {
      const histogram = new Histogram();
      for (const duration of all) histogram.add(duration);
      const exact = all.toSorted((a, b) => a - b)[Math.ceil(all.length * share) - 1];
      expect(Math.abs(histogram.percentile(share) / exact - 1)).toBeLessThan(0.091);
    });
    fc.assert(property, { seed: 7 });
  });

  it('counts up to a bound, and since an earlier moment', () => {
    const histogram = new Histogram();
    for (const duration of [0, 1, 4, 4.01]) histogram.add(duration);
    const earlier = Histogram.sumOf([histogram]);
    histogram.add(100, 3);
    expect([1, 4, 128].map((bound) => histogram.countAtMost(bound))).toEqual([2, 3, 7]);
    expect(histogram.since(earlier).count).toBe(3);
    expect(histogram.since(earlier).percentile(0.5)).toBeCloseTo(100, -1);
  });
});

describe('the sampler', () => {
  useFakeTime();

  function run(sampler: Sampler, seconds: number, readsPerSecond: number) {
    const weights: number[] = [];
    for (let step = 0; step < seconds * 10; step++) {
      jest.advanceTimersByTime(100);
      for (let read = 0; read < readsPerSecond / 10; read++) {
        const sample = sampler.next();
        if (sample) weights.push(sample.weight);
      }
    }
    return { samples: weights.length, reads: weights.reduce((a, b) => a + b) };
  }

  it('takes every read of light traffic, few of heavy, and every one again afterwards', () => {
    const sampler = new Sampler();
    expect(run(sampler, 5, 100)).toEqual({ samples: 500, reads: 500 });
    const heavy = run(sampler, 2, 500_000);
    expect(heavy.samples).toBeLessThan(6000);
    expect(1_000_000 - heavy.reads).toBeLessThan(2048);
    run(sampler, 50, 100);
    expect(run(sampler, 1, 100).samples).toBe(100);
  });
});

describe('rankings', () => {
  it('find a hot key among many cold ones, and never overstate it', () => {
    const hottest = new HottestKeys();
    for (let n = 0; n < 10_000; n++) hottest.add(n % 10 === 5 ? 'hot' : `cold${n}`, 1);
    expect(hottest.ranking().slice(0, 2)).toEqual([
      ['hot', 1000],
      [expect.any(String), 1],
    ]);
  });

  it('keep the ten largest', () => {
    const largest = new LargestKeys();
    for (let n = 0; n < 100; n++) largest.add(`k${(n * 37) % 100}`, (n * 37) % 100);
    expect(largest.ranking().map(([, bytes]) => bytes)).toEqual([
      99, 98, 97, 96, 95, 94, 93, 92, 91, 90,
    ]);
  });
});
