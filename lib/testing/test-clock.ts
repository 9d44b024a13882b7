import * as timers from 'node:timers';
import { type Clock, systemClock } from '../core/clock.js';

interface Timer {
  due: number;
  readonly kind: 'after' | 'afterInBackground';
  readonly callback: () => void;
  disarm?: () => void;
}

/** Retries during an outage come four times a second, so a long advance cannot stop at each. */
const EXACT_STOPS = 5000;
const COARSE_STOPS = 5000;

/** Taken now, since fake timers may replace it. */
const { setImmediate: afterPromises } = timers;

/** The process's time, real or faked, plus a lead that a test can increase. */
export class TestClock implements Clock {
  private lead = 0;
  private readonly timers = new Set<Timer>();
  private advancing: Promise<void> | undefined;

  now(): number {
    return systemClock.now() + this.lead;
  }

  after(milliseconds: number, callback: () => void): () => void {
    return this.add('after', milliseconds, callback);
  }

  afterInBackground(milliseconds: number, callback: () => void): () => void {
    return this.add('afterInBackground', milliseconds, callback);
  }

  /**
   * Stops at each timer on the way, and lets promises run. If nothing is due and the caller knows
   * of no work that may yet set a timer, the time has moved when this returns.
   */
  advance(milliseconds: number, isBusy: boolean): Promise<void> {
    const canJump = !isBusy && !this.advancing && this.nextDue() > this.now() + milliseconds;
    if (canJump) {
      this.lead += milliseconds;
      this.rearm();
      return settle();
    }
    const walk = (this.advancing ?? settle())
      .then(() => this.walk(milliseconds))
      .finally(() => {
        if (this.advancing === walk) this.advancing = undefined;
      });
    return (this.advancing = walk);
  }

  /** Gives up the lead. Each timer keeps the time that it has left. */
  rewind(): void {
    for (const timer of this.timers) timer.due -= this.lead;
    this.lead = 0;
  }

  private async walk(milliseconds: number): Promise<void> {
    let left = milliseconds;
    let leastStep = 0;
    for (let stops = 0; this.nextDue() <= this.now() + left; stops++) {
      if (stops === EXACT_STOPS) leastStep = Math.ceil(left / COARSE_STOPS);
      const step = Math.min(left, Math.max(leastStep, this.nextDue() - this.now()));
      this.lead += step;
      left -= step;
      await this.fireDue();
    }
    this.lead += left;
    this.rearm();
  }

  private async fireDue(): Promise<void> {
    const now = this.now();
    const due = [...this.timers].filter((timer) => timer.due <= now);
    for (const timer of due.sort((a, b) => a.due - b.due)) {
      if (this.remove(timer)) timer.callback();
      await settle();
    }
  }

  private nextDue(): number {
    let next = Infinity;
    for (const { due } of this.timers) next = Math.min(next, due);
    return next;
  }

  private add(kind: Timer['kind'], milliseconds: number, callback: () => void): () => void {
    const timer: Timer = { due: this.now() + milliseconds, kind, callback };
    this.timers.add(timer);
    this.arm(timer, milliseconds);
    return () => void this.remove(timer);
  }

  private remove(timer: Timer): boolean {
    timer.disarm?.();
    return this.timers.delete(timer);
  }

  private arm(timer: Timer, milliseconds: number): void {
    timer.disarm?.();
    timer.disarm = systemClock[timer.kind](Math.max(0, milliseconds), () => {
      if (this.timers.delete(timer)) timer.callback();
    });
  }

  private rearm(): void {
    for (const timer of this.timers) this.arm(timer, timer.due - this.now());
  }
}

function settle(): Promise<void> {
  return new Promise((resolve) => afterPromises(resolve));
}
