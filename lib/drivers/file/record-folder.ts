import { lutimes } from 'node:fs/promises';
import { within, systemClock } from '../../core/clock.js';
import type { DriverContext } from '../../core/driver.js';
import { applyChange } from './claim.js';
import { Lanes, nothing, type TimeCheck } from './lanes.js';
import type { Layout } from './layout.js';
import { readRecordFile, type RecordFile } from './record-file.js';

const LONGEST_PATIENCE = 100;
const CLOSING_TIME = 250;

/** A test of what is stored; `undefined` stands for a missing or unreadable file. */
export type Condition = (file: RecordFile | undefined) => boolean;

/** Reads and changes record files by hash, a bounded number at a time. */
export class RecordFolder {
  private readonly reads: Lanes;
  private readonly changes: Lanes;
  private closed = false;

  constructor(
    readonly layout: Layout,
    private readonly context: DriverContext,
  ) {
    this.reads = new Lanes(context.timeout);
    this.changes = new Lanes(context.timeout);
  }

  /** Work that has not reached the disk by its call's deadline is dropped, not done late. */
  startCall(): TimeCheck {
    const deadline = performance.now() + this.context.timeout;
    return () => {
      if (this.closed) throw new Error('The store is closed.');
      if (performance.now() > deadline) throw new Error('The file system was too slow.');
    };
  }

  isLive(file: RecordFile | undefined): file is RecordFile {
    return file !== undefined && file.expiresAt > this.context.clock.now();
  }

  read(hash: string, extent: 'head' | 'whole', call: TimeCheck): Promise<RecordFile | undefined> {
    return this.reads.run(hash, call, () => readRecordFile(this.layout, hash, extent));
  }

  /** Moves a file to the back of the line for eviction. */
  async touch(hash: string, call: TimeCheck): Promise<void> {
    const now = new Date();
    await this.reads
      .run(hash, call, () => lutimes(this.layout.fileOf(hash), now, now))
      .catch(nothing);
  }

  change(
    hash: string,
    content: Buffer | undefined,
    checkTime: TimeCheck,
    holds?: Condition,
  ): Promise<boolean> {
    const { layout } = this;
    const patience = Math.min(LONGEST_PATIENCE, this.context.timeout / 5);
    const condition = holds && (async () => holds(await readRecordFile(layout, hash, 'head')));
    return this.changes.run(hash, checkTime, async () => {
      // A refusal changes nothing, so it needs no claim.
      if (condition && !(await condition())) return false;
      return applyChange(layout, { hash, content, condition, patience, checkTime });
    });
  }

  async close(): Promise<void> {
    this.closed = true;
    await within(systemClock, CLOSING_TIME, Promise.all([this.reads.idle(), this.changes.idle()]));
  }
}
