import { nothing } from './lanes.js';
import type { RecordFile } from './record-file.js';
import type { RecordFolder } from './record-folder.js';

const FILES_PER_STEP = 32;
const WRITES_PER_STEP = 16;

/** Removes expired and unreadable files. Writes drive it: each pays for a look at two files. */
export class Collector {
  private pages: AsyncGenerator<string[]> | undefined;
  /** The first write takes a step, so that short-lived processes collect too. */
  private credit = WRITES_PER_STEP;
  running: Promise<void> | undefined;

  constructor(private readonly folder: RecordFolder) {}

  afterWrites(count: number): void {
    this.credit += count;
    if (this.running || this.credit < WRITES_PER_STEP) return;
    this.running = this.spendCredit()
      .catch(nothing)
      .finally(() => (this.running = undefined));
  }

  /** Says how many it removed. An unreadable file has no key, and so is under any prefix. */
  async collect(hashes: readonly string[], prefix: string): Promise<number> {
    const { folder } = this;
    const call = folder.startCall();
    const isWaste = (file: RecordFile | undefined): boolean =>
      (file?.key.startsWith(prefix) ?? true) && !folder.isLive(file);
    const removals = hashes.map(async (hash) => {
      const file = await folder.read(hash, 'head', call);
      const removed = isWaste(file) && (await folder.change(hash, undefined, call, isWaste));
      return removed && file !== undefined;
    });
    return (await Promise.all(removals)).filter(Boolean).length;
  }

  private async spendCredit(): Promise<void> {
    while (this.credit >= WRITES_PER_STEP) {
      this.credit -= WRITES_PER_STEP;
      const page = await (this.pages ??= this.folder.layout.pages(FILES_PER_STEP)).next();
      if (page.done) this.pages = undefined;
      else await this.collect(page.value, '');
    }
  }
}
