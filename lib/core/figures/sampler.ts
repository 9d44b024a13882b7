/** A read that is looked at closely, on behalf of `weight` reads. */
export interface Sample {
  readonly startedAt: number;
  readonly weight: number;
}

const SAMPLES_PER_SECOND = 200;
const LONGEST_STRIDE = 1024;

/**
 * Picks the reads to time: all of them while they are few, and fewer the busier it gets. The gaps
 * are random, so that a workload with a period of its own cannot hide keys.
 */
export class Sampler {
  /** The most reads in a row that it may ever have passed over. */
  blindSpot = 0;
  private left = 1;
  private gap = 1;
  private stride = 1;
  private window = { startedAt: NaN, samples: 0, reads: 0 };

  next(): Sample | undefined {
    return --this.left > 0 ? undefined : this.take();
  }

  private take(): Sample {
    const weight = this.gap;
    this.adjust(weight, performance.now());
    this.left = this.gap = 1 + Math.floor(Math.random() * (2 * this.stride - 1));
    return { startedAt: performance.now(), weight };
  }

  private adjust(reads: number, now: number): void {
    const { window } = this;
    window.reads += reads;
    const seconds = (now - window.startedAt) / 1000;
    if (++window.samples <= SAMPLES_PER_SECOND && seconds < 1) return;
    const stride = Math.ceil(window.reads / seconds / SAMPLES_PER_SECOND) || 1;
    this.stride = Math.min(LONGEST_STRIDE, Math.max(1, stride));
    this.blindSpot = Math.max(this.blindSpot, 2 * (this.stride - 1));
    this.window = { startedAt: now, samples: 0, reads: 0 };
  }
}
