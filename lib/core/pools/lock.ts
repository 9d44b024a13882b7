import { quote } from '../checks/describe.js';
import {
  type Duration,
  endOf,
  type Lifetime,
  parseDuration,
  parseTtl,
  type Ttl,
} from '../checks/durations.js';
import { checkOptionNames, checkType } from '../checks/options.js';
import type { Clock } from '../clock.js';
import type { Holds } from '../engine/holds.js';
import { InvalidTtlError, LockTimeoutError } from '../errors.js';

export interface LockOptions {
  /** How long to keep trying while someone else holds the lock. By default 0: try once. */
  wait?: Duration;
}

/** A lock across all processes that share the store. If the store fails, its methods reject. */
export interface Lock {
  /** Resolves to `true` if this object now holds the lock. It is not re-entrant. */
  acquire(options?: LockOptions): Promise<boolean>;
  /** Resolves to `false` if this object did not hold the lock, or no longer does. */
  release(): Promise<boolean>;
  /** Gives the lock a new lifetime from now, if this object still holds it. */
  extend(ttl: Ttl): Promise<boolean>;
  /** Whether anyone holds the lock. */
  exists(): Promise<boolean>;
  /** Frees the lock, whoever holds it. */
  forceRelease(): Promise<void>;
  /**
   * Holds and renews the lock while `fn` runs. Rejects with `LockTimeoutError` if it cannot be
   * had, and aborts the signal if it is lost.
   */
  run<T>(fn: (signal: AbortSignal) => T | PromiseLike<T>, options?: LockOptions): Promise<T>;
}

const RENEWALS_PER_LIFETIME = 3;
/** A renewal is also how a holder finds out that the lock is gone, however long its lifetime. */
const LONGEST_RENEWAL_GAP = 10_000;

export class StoreLock implements Lock {
  private readonly ttl: Lifetime;
  private holder: string | undefined;

  constructor(
    private readonly name: string,
    private readonly key: string,
    ttl: Ttl,
    private readonly holds: Holds,
    private readonly clock: Clock,
  ) {
    this.ttl = parseTtl(ttl);
    this.endOf(this.ttl);
  }

  async acquire(options: LockOptions = {}): Promise<boolean> {
    return (await this.take(options)) !== undefined;
  }

  async release(): Promise<boolean> {
    return this.holder !== undefined && this.holds.release(this.key, this.holder);
  }

  async extend(ttl: Ttl): Promise<boolean> {
    const end = this.endOf(ttl === undefined ? this.ttl : parseTtl(ttl));
    return this.holder !== undefined && this.holds.extend(this.key, this.holder, end);
  }

  exists(): Promise<boolean> {
    return this.holds.exists(this.key);
  }

  forceRelease(): Promise<void> {
    return this.holds.forceRelease(this.key);
  }

  async run<T>(
    fn: (signal: AbortSignal) => T | PromiseLike<T>,
    options: LockOptions = {},
  ): Promise<T> {
    checkType('fn', fn ?? null, 'function');
    const held = await this.take(options);
    if (!held) {
      throw new LockTimeoutError(
        `The lock ${quote(this.name)} is held by someone else. ` +
          (options.wait
            ? `It stayed so for ${options.wait}; raise "wait".`
            : 'Give "wait" to wait for it.'),
      );
    }
    const lost = new AbortController();
    const stopRenewing = this.keepRenewing(held.id, held.expiresAt, lost);
    try {
      return await fn(lost.signal);
    } finally {
      stopRenewing();
      await this.holds.discard(this.key, held.id);
    }
  }

  private async take(options: LockOptions): Promise<{ id: string; expiresAt: number } | undefined> {
    checkOptionNames(options, ['wait'], 'a lock');
    const wait = parseDuration('wait', options.wait ?? 0);
    let expiresAt = 0;
    const id = await this.holds.acquire(this.key, () => (expiresAt = this.endOf(this.ttl)), wait);
    if (id === undefined) return undefined;
    this.holder = id;
    return { id, expiresAt };
  }

  /** A failed renewal loses nothing yet: the lock is lost when the last confirmed lifetime ends. */
  private keepRenewing(id: string, firstEnd: number, lost: AbortController): () => void {
    const left = Math.max(1, firstEnd - this.clock.now());
    const length = typeof this.ttl === 'number' ? this.ttl : left;
    let running = true;
    let cancelRenewal: (() => void) | undefined;
    let cancelExpiry: (() => void) | undefined;
    const stop = (): void => {
      running = false;
      cancelRenewal?.();
      cancelExpiry?.();
    };
    const lose = (): void => {
      stop();
      lost.abort(new LockTimeoutError(`The lock ${quote(this.name)} was lost while in use.`));
    };
    const expireAt = (end: number): void => {
      cancelExpiry?.();
      if (end === Infinity) return;
      cancelExpiry = this.clock.afterInBackground(end - this.clock.now(), lose);
    };
    const renewSoon = (lifetime: number): void => {
      cancelRenewal = this.clock.afterInBackground(
        Math.min(lifetime / RENEWALS_PER_LIFETIME, LONGEST_RENEWAL_GAP),
        () => void renew(),
      );
    };
    const renew = async (): Promise<void> => {
      const end = endOf(length, this.clock.now());
      const extended = await this.holds.extend(this.key, id, end).catch(() => undefined);
      if (!running) return;
      if (extended === false) return lose();
      if (extended) expireAt(end);
      renewSoon(length);
    };
    expireAt(firstEnd);
    renewSoon(left);
    return stop;
  }

  private endOf(ttl: Lifetime): number {
    const now = this.clock.now();
    const end = endOf(ttl, now);
    if (end > now) return end;
    throw new InvalidTtlError(
      `The ttl of lock ${quote(this.name)} must end in the future, such as "30s".`,
    );
  }
}
