import { type Clock, sleep } from '../clock.js';

const FIRST_PAUSE = 4;
const LONGEST_POLL = 100;

/** Paces callers that poll a key. Those on one key wake together, and so share a read. */
export class Polls {
  private readonly pauses = new Map<string, { done: Promise<void>; end: () => void }>();

  constructor(private readonly clock: Clock) {}

  /** Waits longer with each `round`, and never longer than `limit`. */
  pause(key: string, round: number, limit: number): Promise<void> {
    if (limit < LONGEST_POLL) return sleep(this.clock, Math.min(limit, FIRST_PAUSE * 2 ** round));
    const running = this.pauses.get(key);
    if (running) return running.done;
    let end!: () => void;
    const done = new Promise<void>((resolve) => {
      const length = Math.min(FIRST_PAUSE * 1.5 ** round, LONGEST_POLL);
      const cancel = this.clock.after(length * (1 - Math.random() / 2), () => end());
      end = () => {
        cancel();
        this.pauses.delete(key);
        resolve();
      };
    });
    this.pauses.set(key, { done, end });
    return done;
  }

  /** Ends the pause early, because this process has just changed the key. */
  wake(key: string): void {
    this.pauses.get(key)?.end();
  }
}
