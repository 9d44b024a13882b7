import type { Clock } from '../clock.js';
import type { EntryEvent, EntryName } from '../events.js';
import type { Reporter } from '../reporter.js';
import { Histogram } from './histogram.js';
import type { HottestKeys, LargestKeys } from './key-rankings.js';
import { type Sample, Sampler } from './sampler.js';
import type { Lifespan, WatchedKeys } from './watched-keys.js';

/** Where a hit came from: this process, a layer in between, or the store that decides. */
export const Depth = { near: 0, middle: 1, last: 2 } as const;
export type Depth = (typeof Depth)[keyof typeof Depth];

/** What the meters of one pool share. Keys are as they are in the store. */
export interface MeteredPool {
  readonly clock: Clock;
  readonly reporter: Reporter;
  /** The drivers' names, by depth. */
  readonly layers: readonly string[];
  readonly hottest: HottestKeys;
  readonly largest: LargestKeys;
  readonly watched: WatchedKeys;
  nameOf(key: string): EntryName;
}

interface Written extends Lifespan {
  readonly tags: readonly string[];
  readonly payload: { readonly size: number };
}

/** Counts what one cached method does, or a pool's direct callers, and tells the listeners. */
export class Meter {
  readonly hitsByDepth = [0, 0, 0];
  readonly counts = {
    staleHits: 0,
    misses: 0,
    fallbacks: 0,
    sharedLoads: 0,
    failedLoads: 0,
    sets: 0,
    bytesWritten: 0,
    refusedWrites: 0,
    deletes: 0,
    clears: 0,
    evictions: 0,
    errors: 0,
  };
  /** The sets that changed a counter, which is of use though nobody reads it. */
  increments = 0;
  readonly reads = new Histogram();
  readonly writes = new Histogram();
  readonly loads = new Histogram();
  readonly evictionAges = new Histogram();
  readonly sampler = new Sampler();
  private readonly reporter: Reporter;

  constructor(
    private readonly pool: MeteredPool,
    readonly method: string | undefined,
  ) {
    this.reporter = pool.reporter;
  }

  hit(key: string, depth: Depth, sample: Sample | undefined, stale = false): void {
    this.hitsByDepth[depth]++;
    if (stale) this.counts.staleHits++;
    if (sample) this.sampleHit(key, sample);
    if (!this.reporter.isWatched) return;
    this.reporter.emit('hit', { ...this.about(key), layer: this.pool.layers[depth], stale });
  }

  miss(key: string, sample: Sample | undefined): void {
    this.counts.misses++;
    if (sample) this.reads.add(performance.now() - sample.startedAt, sample.weight);
    this.pool.watched.missed(key, this.pool.clock);
    if (this.reporter.isWatched) this.reporter.emit('miss', this.about(key));
  }

  load(key: string, startedAt: number, ok: boolean): void {
    const duration = performance.now() - startedAt;
    this.loads.add(duration);
    if (!ok) this.counts.failedLoads++;
    if (this.reporter.isWatched) this.reporter.emit('load', { ...this.about(key), duration, ok });
  }

  set(key: string, entry: Written, startedAt: number, isCount = false): void {
    const bytes = entry.payload.size;
    this.writes.add(performance.now() - startedAt);
    this.counts.sets++;
    if (isCount) this.increments++;
    this.counts.bytesWritten += bytes;
    this.pool.largest.add(key, bytes);
    this.pool.watched.written(key, entry);
    if (!this.reporter.isWatched) return;
    this.reporter.emit('set', { ...this.about(key), bytes, tags: [...entry.tags] });
  }

  refuse(key: string): void {
    this.counts.refusedWrites++;
    if (this.reporter.isWatched) this.reporter.emit('refuse', this.about(key));
  }

  delete(key: string, confirmed: boolean): void {
    this.counts.deletes++;
    if (!confirmed) this.counts.errors++;
    if (this.reporter.isWatched) this.reporter.emit('delete', { ...this.about(key), confirmed });
  }

  clear(confirmed: boolean): void {
    this.counts.clears++;
    if (!confirmed) this.counts.errors++;
  }

  evict(key: string, { createdAt }: Lifespan): void {
    this.counts.evictions++;
    this.evictionAges.add(this.pool.clock.now() - createdAt);
    if (!this.reporter.isWatched) return;
    // The store is in the middle of a write, which a listener's own calls must not see.
    void Promise.resolve().then(() => this.reporter.emit('evict', this.about(key)));
  }

  private sampleHit(key: string, { startedAt, weight }: Sample): void {
    this.reads.add(performance.now() - startedAt, weight);
    this.pool.hottest.add(key, weight);
    this.pool.watched.hit(key, weight);
  }

  private about(key: string): EntryEvent {
    return { ...this.pool.nameOf(key), method: this.method };
  }
}
