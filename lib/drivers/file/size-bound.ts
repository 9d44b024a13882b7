import { constants } from 'node:fs';
import { lstat, open, unlink } from 'node:fs/promises';
import { nothing, type TimeCheck } from './lanes.js';
import { unlessMissing } from './layout.js';
import { PLAIN_FILE } from './record-file.js';
import type { RecordFolder } from './record-folder.js';

const BLOCK = 4096;
/** Shares of the bound. What is left over is for the writes that come during an eviction. */
const KEPT = 0.8;
const WRITTEN_BETWEEN_CHECKS = 0.1;
const EVICTED_AT_ONCE = 16;
const APPEND = constants.O_WRONLY | constants.O_CREAT | constants.O_APPEND | PLAIN_FILE;

interface Measured {
  readonly hash: string;
  readonly size: number;
  readonly modifiedAt: number;
}

/**
 * Keeps the folder within its size. All processes count what they write in one file, by appending,
 * so the count outlives each of them. The one that finds it full measures the folder and evicts.
 */
export class SizeBound {
  /** The eviction that is running or waiting, which never rejects. */
  eviction: Promise<void> = Promise.resolve();
  /** The live records that this driver has removed. */
  evictions = 0;
  private isWaiting = false;
  private counting = Promise.resolve(false);
  private uncounted = 0;

  constructor(
    private readonly folder: RecordFolder,
    readonly limit: number,
  ) {}

  /** Counts new files, and says whether that has set off an eviction. */
  count(files: readonly Buffer[]): Promise<boolean> {
    const isQueued = this.uncounted > 0;
    for (const file of files) this.uncounted += blocksOf(file.length);
    if (!isQueued) this.counting = this.counting.then(() => this.addToTally()).catch(() => false);
    return this.counting;
  }

  async idle(): Promise<void> {
    await this.counting;
    await this.eviction;
  }

  private async addToTally(): Promise<boolean> {
    const { tally, fileMode } = this.folder.layout;
    const blocks = this.uncounted;
    this.uncounted = 0;
    const handle = await open(tally, APPEND, fileMode);
    try {
      await handle.write(Buffer.alloc(blocks));
      const { size, mode } = await handle.stat();
      if ((mode & 0o777) !== fileMode) await handle.chmod(fileMode).catch(nothing);
      if (size * BLOCK < this.limit * WRITTEN_BETWEEN_CHECKS) return false;
    } finally {
      await handle.close();
    }
    await unlink(tally);
    if (!this.isWaiting) this.eviction = this.eviction.then(() => this.evict()).catch(nothing);
    this.isWaiting = true;
    return true;
  }

  async measure(): Promise<{ files: Measured[]; bytes: number }> {
    const { layout } = this.folder;
    const files: Measured[] = [];
    let bytes = 0;
    const add = async (hash: string): Promise<void> => {
      const stats = await unlessMissing(lstat(layout.fileOf(hash)));
      if (!stats) return;
      const size = blocksOf(stats.size) * BLOCK;
      files.push({ hash, size, modifiedAt: stats.mtimeMs });
      bytes += size;
    };
    for await (const page of layout.pages()) {
      this.folder.startCall()();
      await Promise.all(page.map(add));
    }
    return { files, bytes };
  }

  private async evict(): Promise<void> {
    this.isWaiting = false;
    const { files, bytes } = await this.measure();
    let excess = bytes - this.limit * KEPT;
    files.sort((a, b) => b.modifiedAt - a.modifiedAt);
    while (excess > 0 && files.length > 0) {
      const call = this.folder.startCall();
      call();
      const removals: Promise<void>[] = [];
      while (excess > 0 && files.length > 0 && removals.length < EVICTED_AT_ONCE) {
        const file = files.pop()!;
        excess -= file.size;
        const removal = this.remove(file, call).catch(nothing);
        removals.push(removal.then((done) => void (excess += done ? 0 : file.size)));
      }
      await Promise.all(removals);
    }
  }

  /** Spares a file that is pinned, or that has changed since it was measured. */
  private async remove({ hash, modifiedAt }: Measured, call: TimeCheck): Promise<boolean> {
    let wasLive = false;
    const done = await this.folder.change(hash, undefined, call, (file) => {
      const live = this.folder.isLive(file) ? file : undefined;
      wasLive = live !== undefined;
      return !live || (!live.pinned && live.modifiedAt === modifiedAt);
    });
    if (done && wasLive) this.evictions++;
    return done;
  }
}

function blocksOf(bytes: number): number {
  return Math.max(1, Math.ceil(bytes / BLOCK));
}
