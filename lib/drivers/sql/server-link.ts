import { systemClock } from '../../core/clock.js';
import type { Link, Result, Run, Statement } from './link.js';

/** A connection that is ours for one statement. */
export interface Session {
  run(statement: Statement): Promise<Result>;
  release(): void;
  /** Breaks the connection, which ends its statement. The user's lone connection has none. */
  destroy?(): void;
}

export interface Sessions {
  readonly client: unknown;
  /** How many can be in use at once. */
  readonly size: number;
  acquire(): Promise<Session>;
  close(): Promise<void>;
}

interface Job {
  readonly statement: Statement;
  checkWanted(): void;
  resolve(result: Result): void;
  reject(error: unknown): void;
}

/** The user's lone connection, which Hoard can neither replace nor break. */
export function loneSession(client: unknown, run: Run, close: () => Promise<void>): Sessions {
  const session = { run, release() {} };
  return { client, size: 1, acquire: async () => session, close };
}

/** How long a connection may be silent before it counts as lost. */
export function patienceFor(timeout: number): number {
  return Math.min(Math.ceil(timeout) + 1000, 2 ** 31 - 1);
}

/**
 * Queues statements here and not in the client, whose queue would send them however late, and
 * would grow for as long as the server is away.
 */
export class ServerLink implements Link {
  readonly client: unknown;
  private readonly waiting = new Set<Job>();
  private running = 0;
  private cancelSweep: (() => void) | undefined;

  constructor(
    private readonly sessions: Sessions,
    private readonly timeout: number,
  ) {
    this.client = sessions.client;
  }

  run(statement: Statement, checkWanted: () => void): Promise<Result> {
    return new Promise((resolve, reject) => {
      this.waiting.add({ statement, checkWanted, resolve, reject });
      this.advance();
    });
  }

  close(): Promise<void> {
    this.sweep();
    return this.sessions.close();
  }

  private advance(): void {
    for (const job of this.waiting) {
      if (this.running >= this.sessions.size) break;
      this.waiting.delete(job);
      if (isWanted(job)) void this.perform(job);
    }
    if (this.waiting.size === 0) return;
    this.cancelSweep ??= systemClock.afterInBackground(this.timeout / 4, () => this.sweep());
  }

  private sweep(): void {
    this.cancelSweep?.();
    this.cancelSweep = undefined;
    for (const job of this.waiting) if (!isWanted(job)) this.waiting.delete(job);
    this.advance();
  }

  private async perform(job: Job): Promise<void> {
    let session: Session | undefined;
    let hasFailed = false;
    let giveUp!: () => void;
    const lost = new Promise<undefined>((resolve) => (giveUp = () => resolve(undefined)));
    const cancel = systemClock.afterInBackground(patienceFor(this.timeout), () => {
      // Timers run before I/O: if it was this process that stalled, the reply is waiting.
      setImmediate(() => {
        hasFailed = true;
        job.reject(new Error('the server does not answer'));
        if (!session?.destroy) return;
        session.destroy();
        session = undefined;
        giveUp();
      });
    });
    this.running++;
    try {
      session = await this.sessions.acquire();
      job.checkWanted();
      // Its failure has let later changes to its keys go ahead, and it must not land on top of them.
      const result = !hasFailed && (await Promise.race([session.run(job.statement), lost]));
      if (result) job.resolve(result);
    } catch (error) {
      job.reject(error);
    }
    cancel();
    session?.release();
    session = undefined;
    this.running--;
    this.advance();
  }
}

function isWanted(job: Job): boolean {
  try {
    job.checkWanted();
    return true;
  } catch (error) {
    job.reject(error);
    return false;
  }
}
