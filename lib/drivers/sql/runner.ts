import { messageOf, quote } from '../../core/checks/describe.js';
import { sleep, systemClock } from '../../core/clock.js';
import type { Dialect } from './dialect.js';
import type { Link, Result, Run, Statement } from './link.js';
import type { TableSettings } from './table-options.js';

/** The deadlines that a call may wait for its turn while the database answers other calls. */
const MOST_DEADLINES = 20;
const LONGEST_PAUSE = 16;
const MOST_CREATIONS = 3;

/** Runs the statements of each call: creates the table, outlasts contention, and gives up in time. */
export class Runner {
  private lastAnswer = 0;
  private creating: Promise<void> | undefined;
  private closed = false;

  constructor(
    private readonly link: Link,
    private readonly dialect: Dialect,
    private readonly table: TableSettings,
    private readonly timeout: number,
  ) {}

  /** Starts the time of one call. Nothing is sent for it once its caller must have given up. */
  begin(): Run {
    const start = performance.now();
    const checkWanted = (): void => {
      if (this.closed) throw new Error('the store is closed');
      const now = performance.now();
      const silence = now - Math.max(start, this.lastAnswer);
      if (silence > this.timeout || now - start > this.timeout * MOST_DEADLINES) {
        throw new Error(`no answer within ${this.timeout} ms ("storeTimeout")`);
      }
    };
    return (statement) =>
      this.runOnTable(statement, checkWanted).catch((error: unknown) => {
        throw withoutValues(error);
      });
  }

  close(): Promise<void> {
    this.closed = true;
    return this.link.close();
  }

  private async runOnTable(statement: Statement, checkWanted: () => void): Promise<Result> {
    for (let creations = 0; ; creations++) {
      try {
        return await this.runPatiently(statement, checkWanted);
      } catch (error) {
        const missing = this.dialect.setbackOf(error as Error) === 'missing table';
        if (!missing || creations === MOST_CREATIONS) throw error;
        await (this.creating ??= this.create(checkWanted).finally(
          () => (this.creating = undefined),
        ));
      }
    }
  }

  private async create(checkWanted: () => void): Promise<void> {
    if (!this.table.create) {
      throw new Error(
        `the table ${quote(this.table.path.join('.'))} does not exist, and "createTable" is false. ` +
          'Run the migration that creates it, or leave that option out.',
      );
    }
    for (const text of this.dialect.creation()) await this.runPatiently(() => text, checkWanted);
  }

  private async runPatiently(statement: Statement, checkWanted: () => void): Promise<Result> {
    const start = performance.now();
    for (let pause = 1; ; pause = Math.min(pause * 2, LONGEST_PAUSE)) {
      try {
        const result = await this.link.run(statement, checkWanted);
        this.lastAnswer = performance.now();
        return result;
      } catch (error) {
        if (this.dialect.setbackOf(error as Error) !== 'contention') throw error;
        if (performance.now() - start + pause > this.timeout) throw error;
        await sleep(systemClock, Math.random() * pause);
      }
    }
  }
}

/** The clients' errors carry the statement or the row, and a message can quote a part of either. */
function withoutValues(error: unknown): Error {
  const message = messageOf(error).replace(/(?:X'|\\x)[\da-f]*|[\da-f]{24,}/g, '…');
  return Object.assign(new Error(message), { code: (error as { code?: unknown }).code });
}
