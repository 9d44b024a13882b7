import { describe, expect, it } from '@jest/globals';
import { growthOf } from './heap.js';

const samples = (sizeAt) => Array.from({ length: 20 }, (_, index) => sizeAt(index));

describe('the measure of heap growth', () => {
  it('sees a steady leak', () => {
    expect(growthOf(samples((index) => 100 + index))).toEqual({
      early: 109,
      late: 119,
      growth: 10,
    });
  });

  it('sees a leak that starts late, or that a large warm-up would hide', () => {
    expect(growthOf(samples((index) => (index === 19 ? 150 : 100))).growth).toBe(50);
    expect(growthOf(samples((index) => (index < 3 ? 900 : 100 + index))).growth).toBe(10);
  });

  it('takes neither the warm-up nor a queue that fills and empties for growth', () => {
    expect(growthOf(samples((index) => Math.min(index, 4) * 100)).growth).toBe(0);
    expect(growthOf(samples((index) => 100 + (index % 4) * 10)).growth).toBe(0);
  });
});
