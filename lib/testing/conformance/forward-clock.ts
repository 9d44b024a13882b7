import { type Clock, systemClock } from '../../core/clock.js';

interface Chore {
  readonly due: number;
  readonly run: () => void;
}

/**
 * Real time, which a test can push forward. A jump runs the housekeeping that falls due, and
 * leaves deadlines alone, because a real store takes real time to answer.
 */
export class ForwardClock implements Clock {
  private lead = 0;
  private readonly chores = new Set<Chore>();

  now(): number {
    return systemClock.now() + this.lead;
  }

  after(milliseconds: number, callback: () => void): () => void {
    return systemClock.after(milliseconds, callback);
  }

  afterInBackground(milliseconds: number, callback: () => void): () => void {
    const cancel = (): void => {
      stopTimer();
      this.chores.delete(chore);
    };
    const run = (): void => {
      cancel();
      callback();
    };
    const chore = { due: this.now() + milliseconds, run };
    const stopTimer = systemClock.afterInBackground(milliseconds, run);
    this.chores.add(chore);
    return cancel;
  }

  advance(milliseconds: number): void {
    this.lead += milliseconds;
    const now = this.now();
    for (const chore of Array.from(this.chores)) {
      if (chore.due <= now && this.chores.has(chore)) chore.run();
    }
  }
}
