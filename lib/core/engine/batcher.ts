/** Small chunks let the store work on one while Node handles the reply to another. */
const SMALL_CHUNK = 16;
const SMALL_CHUNKS_PER_BATCH = 8;
const LARGE_CHUNK = 256;
const MAX_CHUNK_BYTES = 1024 * 1024;

export interface Chunk<Item, Result> {
  readonly items: Item[];
  readonly result: Promise<Result>;
}

interface OpenChunk<Item, Result> extends Chunk<Item, Result> {
  callers: number;
  bytes: number;
}

/**
 * Gathers the calls of one tick into a few chunks. A chunk is sent from a microtask and takes no
 * caller after that, so nobody shares a call that was sent before they asked.
 */
export class Batcher<Item, Result> {
  private chunk: OpenChunk<Item, Result> | undefined;
  private chunks = 0;
  private sender: Promise<(items: Item[]) => Promise<Result>> | undefined;

  /** `startBatch` is called once a tick, and returns the function that sends each chunk. */
  constructor(private readonly startBatch: () => (items: Item[]) => Promise<Result>) {}

  /** The chunk to which a caller adds its items, at once. */
  join(bytes = 0): Chunk<Item, Result> {
    this.sender ??= Promise.resolve().then(() => {
      this.chunk = this.sender = undefined;
      this.chunks = 0;
      return this.startBatch();
    });
    const capacity = this.chunks > SMALL_CHUNKS_PER_BATCH ? LARGE_CHUNK : SMALL_CHUNK;
    if (!this.chunk || this.chunk.callers >= capacity || this.chunk.bytes >= MAX_CHUNK_BYTES) {
      const items: Item[] = [];
      this.chunk = { items, result: this.sender.then((send) => send(items)), callers: 0, bytes: 0 };
      this.chunks++;
    }
    this.chunk.callers++;
    this.chunk.bytes += bytes;
    return this.chunk;
  }
}
