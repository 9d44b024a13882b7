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
  private sender: Promise<void> | undefined;

  constructor(private readonly send: (items: Item[]) => Promise<Result>) {}

  /** The chunk to which a caller adds its items, at once. */
  join(bytes = 0): Chunk<Item, Result> {
    this.sender ??= Promise.resolve().then(() => {
      this.chunk = this.sender = undefined;
      this.chunks = 0;
    });
    const capacity = this.chunks > SMALL_CHUNKS_PER_BATCH ? LARGE_CHUNK : SMALL_CHUNK;
    if (!this.chunk || this.chunk.callers >= capacity || this.chunk.bytes >= MAX_CHUNK_BYTES) {
      const items: Item[] = [];
      this.chunk = {
        items,
        result: this.sender.then(() => this.send(items)),
        callers: 0,
        bytes: 0,
      };
      this.chunks++;
    }
    this.chunk.callers++;
    this.chunk.bytes += bytes;
    return this.chunk;
  }
}

/** A batcher for each server, so that one that is down fails only the callers that need it. */
export class Lanes<Item, Result> {
  private readonly byServer = new Map<string, Batcher<Item, Result>>();

  constructor(private readonly send: (items: Item[]) => Promise<Result>) {}

  join(server: string, bytes = 0): Chunk<Item, Result> {
    let batcher = this.byServer.get(server);
    if (!batcher) this.byServer.set(server, (batcher = new Batcher(this.send)));
    return batcher.join(bytes);
  }
}
