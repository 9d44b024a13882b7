import type { Clock } from '../clock.js';
import { MAX_HOLD } from './leases.js';

/** The newest job for each key. One that hangs is forgotten when its lease is given up. */
export class UnderWay<Job> {
  private readonly byKey = new Map<string, { readonly job: Job; readonly until: number }>();
  private nextSweep = -Infinity;

  constructor(private readonly clock: Clock) {}

  get(key: string): Job | undefined {
    const found = this.byKey.get(key);
    return found && found.until > this.clock.now() ? found.job : undefined;
  }

  set(key: string, job: Job): void {
    const now = this.clock.now();
    if (now >= this.nextSweep) this.sweep(now);
    this.byKey.set(key, { job, until: now + MAX_HOLD });
  }

  /** Leaves a newer job in its place. */
  delete(key: string, job: Job): void {
    if (this.byKey.get(key)?.job === job) this.byKey.delete(key);
  }

  private sweep(now: number): void {
    this.nextSweep = now + MAX_HOLD;
    for (const [key, { until }] of this.byKey) if (until <= now) this.byKey.delete(key);
  }
}
