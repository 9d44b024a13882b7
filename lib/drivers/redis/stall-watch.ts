import type { Clock } from '../../core/clock.js';

/** Notices a connection that owes answers and has given none for one to two `period`s. */
export class StallWatch {
  stalled = false;
  private owed = 0;
  private answers = 0;
  private cancel: (() => void) | undefined;

  constructor(
    private readonly clock: Clock,
    private readonly period: number,
    private readonly onStall: () => void,
  ) {}

  asked(): void {
    this.owed++;
    if (!this.cancel) this.watch();
  }

  answered(): void {
    this.owed--;
    this.answers++;
    this.stalled = false;
  }

  stop(): void {
    this.owed = 0;
    this.cancel?.();
  }

  private watch(): void {
    const before = this.answers;
    const check = (): void => {
      this.cancel = undefined;
      if (this.owed <= 0) return;
      if (this.answers !== before) return this.watch();
      this.stalled = true;
      this.onStall();
    };
    // If it was this process that stood still, the answers are in the socket: read them first.
    this.cancel = this.clock.afterInBackground(this.period, () => setImmediate(check));
  }
}
