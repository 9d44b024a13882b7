import type { Clock } from '../../clock.js';

export class DeadlineMissed extends Error {}

/** A timer this late means that the process stalled, not the store. */
const STALL = 50;
const FORGIVEN_STALLS = 2;

/**
 * One timer for all the calls of a batch. It starts again whenever one of them is answered, so a
 * large batch that makes progress is not taken for a dead store.
 */
export class Deadline {
  /** Of the calls since the timer started. Those that have settled ignore theirs. */
  private rejects: ((error: Error) => void)[] = [];
  private waiting = 0;
  private lastProgress = 0;
  private stalls = 0;
  private cancel: (() => void) | undefined;

  constructor(
    private readonly clock: Clock,
    private readonly timeout: number,
  ) {}

  race<T>(call: Promise<T>): Promise<T> {
    if (this.waiting++ === 0) {
      this.lastProgress = this.clock.now();
      this.arm(this.timeout);
    }
    const { rejects } = this;
    return new Promise((resolve, reject) => {
      rejects.push(reject);
      call.then(
        (result) => {
          this.leave(rejects, true);
          resolve(result);
        },
        (error: Error) => {
          this.leave(rejects, false);
          reject(error);
        },
      );
    });
  }

  private leave(rejects: unknown, answered: boolean): void {
    if (rejects !== this.rejects) return;
    if (--this.waiting === 0) this.cancel?.();
    else if (answered) this.lastProgress = this.clock.now();
  }

  private arm(milliseconds: number): void {
    const due = this.clock.now() + milliseconds;
    const progress = this.lastProgress;
    this.cancel = this.clock.after(milliseconds, () => {
      const stalled = this.clock.now() - due > STALL && this.stalls++ < FORGIVEN_STALLS;
      // Timers run before I/O, so one more turn lets in the replies that have already arrived.
      this.cancel = this.clock.after(1, () => {
        if (stalled) this.arm(this.timeout);
        else if (this.lastProgress === progress) this.expire();
        else this.arm(this.timeLeft());
      });
    });
  }

  private timeLeft(): number {
    return Math.min(this.timeout, Math.max(1, this.lastProgress + this.timeout - this.clock.now()));
  }

  private expire(): void {
    const error = new DeadlineMissed(`no answer within ${this.timeout} ms ("storeTimeout")`);
    for (const reject of this.rejects) reject(error);
    this.rejects = [];
    this.waiting = 0;
  }
}

/** Gives the calls that go to one server in one tick one deadline. */
export class Deadlines {
  private readonly current = new Map<string, Deadline | undefined>();

  constructor(
    private readonly clock: Clock,
    private readonly timeout: number,
  ) {}

  for(server: string): Deadline {
    let deadline = this.current.get(server);
    if (!deadline) {
      this.current.set(server, (deadline = new Deadline(this.clock, this.timeout)));
      void Promise.resolve().then(() => this.current.set(server, undefined));
    }
    return deadline;
  }
}
