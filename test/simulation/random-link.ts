import type { Clock } from '../../lib/core/clock.js';
import type { Random } from './random.js';
import type { Link, StoreCall } from './simulated-store.js';

export const STORE_TIMEOUT = 1000;

/** Delays requests and replies separately, so that any call can overtake any other. */
export class RandomLink implements Link {
  constructor(
    private readonly clock: Clock,
    private readonly random: Random,
    readonly atomic: boolean,
    /** The share of calls that fail or are too late, with or without taking effect. */
    private readonly faults: number,
    readonly trace?: (line: string) => void,
  ) {}

  carry<T>({ method }: StoreCall, steps: (() => T)[]): Promise<T[]> {
    const { clock, random } = this;
    const fault = random.chance(this.faults) ? random.pick(FAULTS) : undefined;
    if (fault) this.trace?.(`${method}: ${fault}`);
    return new Promise((resolve, reject) => {
      const results: T[] = [];
      const reply = () => {
        if (fault === 'reply lost') return;
        clock.after(this.delay(), () => (fault ? reject(new Error(fault)) : resolve(results)));
      };
      if (fault === 'refused') return reply();

      const arrival = this.delay() + (fault === 'request late' ? STORE_TIMEOUT : 0);
      // Writes and swaps keep their order, as the driver contract demands.
      if (this.atomic || method === 'write' || method === 'swap') {
        clock.after(arrival, () => {
          results.push(...steps.map((step) => step()));
          reply();
        });
        return;
      }
      let left = steps.length;
      steps.forEach((step, index) =>
        clock.after(arrival + this.delay(), () => {
          results[index] = step();
          if (--left === 0) reply();
        }),
      );
    });
  }

  /** Races need one call to be slower than several others together. */
  private delay(): number {
    return this.random.chance(0.12) ? this.random.int(5, 60) : this.random.int(0, 2);
  }
}

const FAULTS = ['refused', 'request late', 'reply lost', 'failed after taking effect'] as const;
