import { quote } from '../checks/describe.js';
import { endOf, type Lifetime } from '../checks/durations.js';
import { UnsupportedOperationError } from '../errors.js';
import { Depth } from '../figures/meter.js';
import type { Payload } from '../values/payload.js';
import { contend } from './contention.js';
import type { Place, Slot } from './key-space.js';
import { PendingChanges } from './pending-changes.js';
import { newEntry, type Policy, type Timing, timingOf } from './policy.js';
import type { Hit, Reader, Sighting } from './reader.js';
import { countPayload } from './record-format.js';
import { newRecordId } from './record-id.js';
import type { Entry, Stamp } from './records.js';
import { type Scopes, type Taken, tokensOf } from './scopes.js';
import type { Store } from './store.js';
import { Turns } from './turns.js';

export type Touched = Entry | 'removed' | 'absent' | 'failed';

/**
 * Changes entries directly. All but `set` read, validate, and then swap by id; to them a lease, a
 * dead entry and an expired one are all absent.
 */
export class Writer {
  private readonly turns = new Turns();
  private readonly pending = new PendingChanges();

  constructor(
    private readonly store: Store,
    private readonly reader: Reader,
    private readonly scopes: Scopes,
  ) {}

  /** Overwrites whatever is there, a lease included. If it cannot, the older value has to go. */
  set(slot: Slot, payload: Payload, policy: Policy): Promise<boolean> {
    const timing = timingOf(policy, this.store.clock.now());
    if (!timing) return this.delete(slot);
    return this.pending.write(slot, policy.tags, this.overwrite(slot, payload, policy, timing));
  }

  delete({ key }: Slot): Promise<boolean> {
    return this.pending.afterKey(key, () => this.store.invalidate(key));
  }

  clear({ scopes }: Place): Promise<boolean> {
    const scope = scopes[scopes.length - 1];
    return this.pending.afterScope(scope, () => this.store.invalidate(scope));
  }

  invalidateTags(tags: readonly string[]): Promise<boolean> {
    return this.pending.afterTags(tags, () => this.store.invalidateTags(tags));
  }

  add(slot: Slot, payload: Payload, policy: Policy): Promise<boolean> {
    const adding = this.change(slot, policy.tags, async (seen, hit) => {
      const timing = timingOf(policy, this.store.clock.now());
      if (hit || this.reader.holdsUnknownClass(seen) || !timing) return false;
      const stamp = await this.stamp(slot, policy.tags, timing, seen);
      const entry = newEntry(payload, stamp, timing, policy.owner);
      return (await this.put(slot, seen, entry)) || undefined;
    });
    return this.pending.write(slot, policy.tags, adding);
  }

  async pull(slot: Slot, likelyTags: readonly string[]): Promise<Hit | undefined> {
    const pulled = await this.change(slot, likelyTags, async (seen, hit) => {
      const mayExist = seen.record || this.store.hasCopies;
      if (mayExist && !(await this.replace(slot, seen, undefined))) return undefined;
      return { hit };
    });
    if (pulled.hit) slot.meter?.hit(slot.key, Depth.last, undefined);
    else slot.meter?.miss(slot.key, undefined);
    if (pulled.hit) slot.meter?.delete(slot.key, true);
    return pulled.hit;
  }

  async touch(slot: Slot, ttl: Lifetime): Promise<Touched> {
    try {
      return await this.change<Entry | 'removed' | 'absent'>(slot, [], async (seen, hit) => {
        // Copies can outlast an original that was evicted.
        if (!seen.record && this.store.hasCopies) await this.replace(slot, seen, undefined);
        if (!hit) return 'absent';
        const now = this.store.clock.now();
        const freshUntil = endOf(ttl, now);
        if (freshUntil <= now) {
          return (await this.replace(slot, seen, undefined)) ? 'removed' : undefined;
        }
        const { entry } = hit;
        const keptFor = entry.freshUntil === Infinity ? 0 : entry.expiresAt - entry.freshUntil;
        const touched = {
          ...entry,
          id: newRecordId(),
          freshUntil,
          expiresAt: freshUntil + keptFor,
        };
        const scopeKeys = this.store.keys.scopesOf(slot, entry.tags);
        await this.scopes.extend(new Map(seen.records) as Taken, scopeKeys, touched.expiresAt);
        return (await this.replace(slot, seen, touched)) ? touched : undefined;
      });
    } catch (error) {
      await this.store.abandon(slot, error);
      return 'failed';
    }
  }

  increment(slot: Slot, by: number, policy: Policy): Promise<number> {
    return this.pending.write(slot, policy.tags, this.count(slot, by, policy));
  }

  /** Resolves once the writes and invalidations that are under way have ended. */
  settled(): Promise<unknown> {
    return this.pending.settled();
  }

  private async count(slot: Slot, by: number, policy: Policy): Promise<number> {
    const { values } = this.store;
    if (this.store.connection.driver?.increment && !values.encrypts) {
      const entry = this.reader.liveIn(await this.reader.look(slot, policy.tags));
      const sum = entry?.kind === 'counter' && (await this.incrementInStore(slot, entry, by));
      if (typeof sum === 'number') return sum;
    }
    return this.change(slot, policy.tags, async (seen, hit) => {
      const sum = checkedSum(slot, hit ? hit.value : 0, by);
      const timing = hit?.entry ?? timingOf(policy, this.store.clock.now());
      if (!timing) return sum;
      const stamp = hit?.entry ?? (await this.stamp(slot, policy.tags, timing, seen));
      const counter = values.encrypts
        ? newEntry(values.pack(slot.key, sum), stamp, timing)
        : newEntry(countPayload(sum), stamp, timing, '', 'counter');
      return (await this.put(slot, seen, counter, true)) ? sum : undefined;
    });
  }

  private async overwrite(
    slot: Slot,
    payload: Payload,
    policy: Policy,
    timing: Timing,
  ): Promise<boolean> {
    const startedAt = performance.now();
    try {
      const stamp = await this.stamp(slot, policy.tags, timing);
      const entry = newEntry(payload, stamp, timing, policy.owner);
      const reachedAll = await this.store.write(slot.key, entry);
      slot.meter?.set(slot.key, entry, startedAt);
      if (reachedAll) return true;
    } catch (error) {
      return this.store.abandon(slot, error);
    }
    return this.store.confirm(Promise.resolve(false));
  }

  private async incrementInStore(
    slot: Slot,
    counter: Entry,
    by: number,
  ): Promise<number | undefined> {
    const startedAt = performance.now();
    const sum = await this.store.connection.call(
      async (driver) => driver.increment?.(slot.key, counter, by, newRecordId()),
      { key: slot.key, isChange: true },
    );
    if (sum !== undefined) slot.meter?.set(slot.key, counter, startedAt, true);
    return sum;
  }

  private change<T>(
    slot: Slot,
    likelyTags: readonly string[],
    attempt: (seen: Sighting, hit: Hit | undefined) => Promise<T | undefined>,
  ): Promise<T> {
    return this.turns.take(slot.key, () =>
      contend(this.store, slot.key, async () => {
        const seen = await this.reader.look(slot, likelyTags);
        return attempt(seen, this.reader.hitIn(slot, seen));
      }),
    );
  }

  /** As `replace`, for a new value. */
  private async put(slot: Slot, seen: Sighting, entry: Entry, isCount = false): Promise<boolean> {
    const startedAt = performance.now();
    const stored = await this.replace(slot, seen, entry);
    if (stored) slot.meter?.set(slot.key, entry, startedAt, isCount);
    return stored;
  }

  private replace(slot: Slot, seen: Sighting, entry: Entry | undefined): Promise<boolean> {
    return this.store.swap(slot.key, seen.record?.id, entry);
  }

  private async stamp(
    slot: Slot,
    tags: readonly string[],
    timing: Timing,
    seen?: Sighting,
  ): Promise<Stamp> {
    const keys = this.store.keys.scopesOf(slot, tags);
    const taken = await this.scopes.take(keys, timing.expiresAt, seen?.records);
    return { tags, tokens: tokensOf(taken, keys) };
  }
}

function checkedSum(slot: Slot, count: unknown, by: number): number {
  if (!Number.isSafeInteger(count)) {
    throw new UnsupportedOperationError(
      `Cannot count in ${quote(slot.key)}: its value is not an integer. Delete it, or use another key.`,
    );
  }
  const sum = (count as number) + by;
  if (Number.isSafeInteger(sum)) return sum;
  throw new UnsupportedOperationError(
    `Cannot count in ${quote(slot.key)}: the sum is past the limit of ±(2⁵³ − 1). Reset the counter.`,
  );
}
