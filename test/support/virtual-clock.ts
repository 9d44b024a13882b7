import type { Clock } from '../../lib/core/clock.js';

interface Timer {
  readonly due: number;
  readonly callback: () => void;
}

const AN_HOUR = 3_600_000;

/** A clock that moves only when told to. Promises run as far as they can after each timer. */
export class VirtualClock implements Clock {
  /** The next one due is the last. */
  private readonly timers: Timer[] = [];

  constructor(private time = Date.UTC(2030, 0, 1)) {}

  get pendingTimers(): number {
    return this.timers.length;
  }

  now(): number {
    return this.time;
  }

  after(milliseconds: number, callback: () => void): () => void {
    const timer = { due: this.time + Math.max(0, milliseconds), callback };
    this.timers.splice(this.timers.findLastIndex(({ due }) => due > timer.due) + 1, 0, timer);
    return () => {
      const index = this.timers.indexOf(timer);
      if (index >= 0) this.timers.splice(index, 1);
    };
  }

  afterInBackground(milliseconds: number, callback: () => void): () => void {
    return this.after(milliseconds, callback);
  }

  /** A clock that runs with this one, but is wrong by `offset`. */
  skewed(offset: number): Clock {
    const after = this.after.bind(this);
    return { now: () => this.time + offset, after, afterInBackground: after };
  }

  async advance(milliseconds: number): Promise<void> {
    const end = this.time + milliseconds;
    await this.runUntil(() => false, end);
    this.time = end;
  }

  /** Moves time just far enough for `work` to settle, and throws if `limit` is not enough. */
  async finish<T>(work: Promise<T>, limit = AN_HOUR): Promise<T> {
    let settled = false;
    const onSettled = () => (settled = true);
    work.then(onSettled, onSettled);
    await this.runUntil(() => settled, this.time + limit);
    if (!settled) throw new Error(`Still pending after ${limit} ms of virtual time.`);
    return work;
  }

  private async runUntil(done: () => boolean, end: number): Promise<void> {
    // From inside a microtask, the next tick comes once all the others have run.
    await Promise.resolve();
    for (;;) {
      await new Promise((resolve) => process.nextTick(resolve));
      const timer = this.timers.at(-1);
      if (done() || !timer || timer.due > end) return;
      this.timers.pop();
      this.time = timer.due;
      timer.callback();
    }
  }
}
