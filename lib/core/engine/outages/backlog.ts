import type { Clock } from '../../clock.js';
import { RETRY_INTERVAL } from './breaker.js';

export interface BacklogOwner {
  /** Removes the keys. `clears` are those among them that stand in for others. */
  replay(keys: readonly string[], clears: readonly string[]): Promise<unknown>;
  /** The key of a scope whose removal covers that of `key`. */
  widen(key: string): string;
  /** False while a replay of the key is certain to fail. */
  isWorthTrying(key: string): boolean;
}

const MAX_KEYS = 10_000;
const MAX_CHARACTERS = 4_000_000;
const PAGE_SIZE = 500;

/**
 * Invalidations that failed, replayed in the background until they are confirmed. When there are
 * too many, it swaps them for clears of their pools, so it is bounded and yet forgets none.
 */
export class Backlog {
  /** Each failure is an object of its own, so a replay cannot settle one that came after it. */
  private readonly pending = new Map<string, { readonly isClear: boolean }>();
  private characters = 0;
  private flushing: Promise<void> | undefined;
  private cancelRetry: (() => void) | undefined;
  private stopped = false;

  constructor(
    private readonly clock: Clock,
    private readonly owner: BacklogOwner,
  ) {}

  get size(): number {
    return this.pending.size;
  }

  has(key: string): boolean {
    return this.pending.size > 0 && this.pending.has(key);
  }

  keys(): string[] {
    return [...this.pending.keys()];
  }

  add(keys: readonly string[]): void {
    for (const key of keys) {
      this.put(key, this.pending.get(key)?.isClear ?? false);
      if (this.pending.size > MAX_KEYS || this.characters > MAX_CHARACTERS) this.widen();
    }
    this.retrySoon();
  }

  /** Replays all that is worth trying, or joins the replay that is running. */
  flush(): Promise<void> {
    return (this.flushing ??= this.replayInPages().finally(() => (this.flushing = undefined)));
  }

  /** Replays those of the keys that are pending. */
  async replay(keys: readonly string[]): Promise<void> {
    const due = keys.filter((key) => this.pending.has(key));
    if (due.length === 0) return;
    const failures = due.map((key) => this.pending.get(key));
    await this.owner.replay(
      due,
      due.filter((_, index) => failures[index]?.isClear),
    );
    due.forEach((key, index) => {
      if (this.pending.get(key) !== failures[index]) return;
      this.pending.delete(key);
      this.characters -= key.length;
    });
  }

  /** Tries everything once more, and never again. */
  async finish(): Promise<void> {
    this.stopped = true;
    this.cancelRetry?.();
    await this.replay(this.keys()).catch(() => undefined);
  }

  private put(key: string, isClear: boolean): void {
    if (!this.pending.has(key)) this.characters += key.length;
    this.pending.set(key, { isClear });
  }

  private widen(): void {
    const keys = this.keys();
    this.pending.clear();
    this.characters = 0;
    for (const key of keys) this.put(this.owner.widen(key), true);
  }

  private async replayInPages(): Promise<void> {
    const keys = this.keys().filter((key) => this.owner.isWorthTrying(key));
    for (let start = 0; start < keys.length; start += PAGE_SIZE) {
      await this.replay(keys.slice(start, start + PAGE_SIZE));
    }
  }

  private retrySoon(): void {
    if (this.cancelRetry || this.stopped || this.pending.size === 0) return;
    const again = (): void => {
      this.cancelRetry = undefined;
      this.retrySoon();
    };
    this.cancelRetry = this.clock.afterInBackground(RETRY_INTERVAL, () => {
      this.flush().then(again, again);
    });
  }
}
