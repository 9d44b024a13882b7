import type { DriverContext } from '../../core/driver.js';

type Reject = (error: Error) => void;

/** A timer this late means that the process stalled, not the server. */
const STALL = 50;
/** How many timeouts a call may wait behind others on a server that is slow but answers. */
const LONGEST_WAIT = 10;

/** The calls that one connection has yet to answer, and the watch on how long that takes. */
export class PendingCalls {
  /** With the round of the watch in which each was made. */
  private readonly calls = new Map<Reject, number>();
  private round = 0;
  private heard = false;
  private forgiven = false;
  private cancel: (() => void) | undefined;

  constructor(
    private readonly context: DriverContext,
    private readonly onOverdue: () => void,
  ) {}

  get size(): number {
    return this.calls.size;
  }

  add(reject: Reject): void {
    if (this.calls.size === 0) this.watch();
    this.calls.set(reject, this.round);
  }

  remove(reject: Reject): void {
    this.calls.delete(reject);
    if (this.calls.size === 0) this.cancel?.();
  }

  noteProgress(): void {
    this.heard = true;
    this.forgiven = false;
  }

  failAll(error: Error): void {
    this.cancel?.();
    for (const reject of this.calls.keys()) reject(error);
    this.calls.clear();
  }

  private watch(): void {
    const { clock, timeout } = this.context;
    const due = clock.now() + timeout;
    this.heard = false;
    this.cancel = clock.after(timeout, () => {
      const stalled = !this.forgiven && clock.now() - due > STALL;
      this.forgiven ||= stalled;
      // Timers run before I/O, so one more turn lets in the replies that have already arrived.
      this.cancel = clock.after(1, () => {
        const [oldest] = this.calls.values();
        if ((this.heard || stalled) && ++this.round - oldest < LONGEST_WAIT) this.watch();
        else this.onOverdue();
      });
    });
  }
}
