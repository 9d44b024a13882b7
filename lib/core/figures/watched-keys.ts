import { Histogram } from './histogram.js';
import { type Ranking, SHOWN_KEYS } from './key-rankings.js';

export interface Lifespan {
  readonly createdAt: number;
  readonly freshUntil: number;
}

interface Watched extends Lifespan {
  hits: number;
  /** True once a miss has ended this lifespan. */
  missed: boolean;
}

const WATCHED = 64;
/** However old the process, a new key keeps this chance, so that the sample follows the traffic. */
const LEAST_CHANCE = 1 / 256;

/** A random sample of the keys that were written, and how each was used afterwards. */
export class WatchedKeys {
  /** Reads that found their entry. */
  inTime = 0;
  /** Keys that were read again after a write and not found, for whatever reason. */
  missedAgain = 0;
  /** For each read that came after its entry had expired, how long after the write. */
  readonly lateAfter = new Histogram();
  /** The ttl of each of those entries. */
  readonly lateTtl = new Histogram();
  private readonly watched = new Map<string, Watched>();
  private readonly keys: string[] = [];
  private offered = 0;

  written(key: string, { createdAt, freshUntil }: Lifespan): void {
    const known = this.watched.get(key);
    if (!known && !this.makeRoomFor(key)) return;
    this.watched.set(key, { createdAt, freshUntil, hits: known?.hits ?? 0, missed: false });
  }

  hit(key: string, hits: number): void {
    const watched = this.watched.get(key);
    if (!watched) return;
    watched.hits += hits;
    this.inTime += hits;
  }

  missed(key: string, clock: { now(): number }): void {
    const watched = this.watched.get(key);
    if (!watched || watched.missed) return;
    watched.missed = true;
    this.missedAgain++;
    const now = clock.now();
    if (now < watched.freshUntil) return;
    this.lateAfter.add(now - watched.createdAt);
    this.lateTtl.add(watched.freshUntil - watched.createdAt);
  }

  /** Among equals the one that has been watched longest, since it has had the most chances. */
  leastUsed(): Ranking {
    const all: Ranking = Array.from(this.watched, ([key, { hits }]) => [key, hits]);
    return all.sort((a, b) => a[1] - b[1]).slice(0, SHOWN_KEYS);
  }

  private makeRoomFor(key: string): boolean {
    if (++this.offered <= WATCHED) return this.keys.push(key) > 0;
    if (Math.random() >= Math.max(LEAST_CHANCE, WATCHED / this.offered)) return false;
    const index = Math.floor(Math.random() * WATCHED);
    this.watched.delete(this.keys[index]);
    this.keys[index] = key;
    return true;
  }
}
