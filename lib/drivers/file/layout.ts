import { createHash } from 'node:crypto';
import { readdir } from 'node:fs/promises';
import { join, sep } from 'node:path';
import { codeOf } from '../common/make-folder.js';

const SHARD = /^[0-9a-f]{2}$/;
const RECORD_FILE = /^[0-9a-f]{64}\.hoard$/;

/**
 * Where the files of one key prefix are. No part of a key is in any name.
 *
 *     hoard-v1-<hash of the prefix>/
 *       3f/3f…9a.hoard    a record, named by the hash of its key
 *       pending/          changes on their way
 *       tally             one byte for each block written since the size was last measured
 */
export class Layout {
  readonly root: string;
  readonly pending: string;
  readonly tally: string;

  constructor(
    path: string,
    prefix: string,
    readonly fileMode: number,
    readonly directoryMode: number,
  ) {
    this.root = join(path, `hoard-v1-${hashOf(prefix).slice(0, 16)}`);
    this.pending = join(this.root, 'pending');
    this.tally = join(this.root, 'tally');
  }

  fileOf(hash: string): string {
    return `${this.root}${sep}${hash.slice(0, 2)}${sep}${hash}.hoard`;
  }

  /** The hashes of all records in short pages, from a random place so that no part is favoured. */
  async *pages(size = 64): AsyncGenerator<string[]> {
    const shards = (await this.entriesOf(this.root)).filter(
      (entry) => entry.isDirectory() && SHARD.test(entry.name),
    );
    const page: string[] = [];
    for (const { name: shard } of fromAnywhere(shards)) {
      for (const entry of fromAnywhere(await this.entriesOf(join(this.root, shard)))) {
        const { name } = entry;
        if (!entry.isFile() || !RECORD_FILE.test(name) || !name.startsWith(shard)) continue;
        if (page.push(name.slice(0, 64)) === size) yield page.splice(0);
      }
    }
    if (page.length > 0) yield page;
  }

  private async entriesOf(folder: string) {
    return (await unlessMissing(readdir(folder, { withFileTypes: true }))) ?? [];
  }
}

export function hashOf(key: string | Buffer): string {
  return createHash('sha256').update(key).digest('hex');
}

/** Any file or folder can vanish at any moment. */
export function unlessMissing<T>(work: Promise<T>): Promise<T | undefined> {
  return work.catch((error: unknown) => {
    if (codeOf(error) === 'ENOENT') return undefined;
    throw error;
  });
}

function fromAnywhere<T>(items: T[]): T[] {
  const start = Math.floor(Math.random() * items.length);
  return [...items.slice(start), ...items.slice(0, start)];
}
