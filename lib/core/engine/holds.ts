import type { Polls } from './polls.js';
import { newRecordId } from './record-id.js';
import type { Store } from './store.js';

/** The records behind locks. They carry no stamp, so no invalidation reaches them. */
export class Holds {
  constructor(
    private readonly store: Store,
    private readonly polls: Polls,
  ) {}

  /** The holder's id, or `undefined` if the lock stayed taken for all of `wait`. */
  async acquire(key: string, endsAt: () => number, wait: number): Promise<string | undefined> {
    const lastMoment = this.store.clock.now() + wait;
    for (let round = 0; ; round++) {
      const id = newRecordId();
      const willBeSent = !this.store.connection.isDown(key);
      try {
        if (await this.store.swap(key, undefined, { kind: 'lock', id, expiresAt: endsAt() }))
          return id;
      } catch (error) {
        // The store may have taken it all the same, for a holder that does not know.
        if (willBeSent) void this.discard(key, id);
        throw error;
      }
      const left = lastMoment - this.store.clock.now();
      if (left <= 0) return undefined;
      await this.polls.pause(key, round, left);
    }
  }

  extend(key: string, id: string, expiresAt: number): Promise<boolean> {
    return this.store.swap(key, id, { kind: 'lock', id, expiresAt });
  }

  async release(key: string, id: string): Promise<boolean> {
    const released = await this.store.swap(key, id);
    this.polls.wake(key);
    return released;
  }

  /** As `release`, for a caller that cannot try again. Never rejects. */
  async discard(key: string, id: string): Promise<void> {
    await this.store.discard(key, id);
    this.polls.wake(key);
  }

  async exists(key: string): Promise<boolean> {
    return (await this.store.readOne(key)) !== undefined;
  }

  async forceRelease(key: string): Promise<void> {
    await this.store.connection.call((driver) => driver.remove([key]), { key, isChange: true });
    this.polls.wake(key);
  }
}
