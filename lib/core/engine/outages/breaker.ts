import type { Clock } from '../../clock.js';

export const RETRY_INTERVAL = 250;

const FAILURES_TO_OPEN = 3;
/** Failures this close together are one outage, even if some calls succeed between them. */
const SAME_OUTAGE = 5000;

/**
 * The state of one server. After a few failed batches in a row it opens: calls then fail at once,
 * while a probe in the background waits for the server to answer.
 */
export class Breaker {
  /** What failed last, until a call succeeds. */
  failure: Error | undefined;
  isOpen = false;
  private failures = 0;
  private lastBatch: unknown;
  private outageEnds = -Infinity;
  private cancelProbe: (() => void) | undefined;

  /** `probe` calls the server, and resolves if it answers. */
  constructor(
    private readonly clock: Clock,
    private readonly probe: () => Promise<unknown>,
  ) {}

  /** Says whether an outage begins. Only a failure that has a `batch` counts towards opening. */
  noteFailure(failure: Error, batch: unknown): boolean {
    const now = this.clock.now();
    const begins = !this.failure && now >= this.outageEnds;
    this.failure = failure;
    this.outageEnds = now + SAME_OUTAGE;
    if (batch !== undefined && batch !== this.lastBatch) this.failures++;
    this.lastBatch = batch;
    if (this.failures >= FAILURES_TO_OPEN && !this.isOpen) {
      this.isOpen = true;
      this.probeSoon();
    }
    return begins;
  }

  noteSuccess(): void {
    if (this.isOpen) this.outageEnds = -Infinity;
    this.failure = this.lastBatch = undefined;
    this.failures = 0;
    this.reset();
  }

  /** Lets calls through again. */
  reset(): void {
    this.isOpen = false;
    this.cancelProbe?.();
    this.cancelProbe = undefined;
  }

  private probeSoon(): void {
    const cancel = this.clock.afterInBackground(RETRY_INTERVAL, () => {
      this.probe().catch(() => this.cancelProbe === cancel && this.probeSoon());
    });
    this.cancelProbe = cancel;
  }
}
