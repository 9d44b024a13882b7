import { endOf } from '../checks/durations.js';
import { MAX_TAGS } from '../checks/keys.js';
import type { Payload } from '../values/payload.js';
import type { Slot } from './key-space.js';
import { newEntry, type Policy, type Timing, timingOf } from './policy.js';
import type { Polls } from './polls.js';
import type { Sighting } from './reader.js';
import { newRecordId } from './record-id.js';
import { type Entry, hasToken, type Hold, type Lease } from './records.js';
import { type Scopes, type Taken, tokensOf } from './scopes.js';
import type { Store } from './store.js';

/** The right to store one value in a slot, with what was read before its loader started. */
export interface Claim {
  readonly slot: Slot;
  /** Rule 2: the id of the record in whose place the value goes. */
  readonly replaces: string;
  /** What tells others of the load: the lease in the slot, or the marker of a reload. */
  readonly sign: { readonly key: string; readonly record: Lease | Hold };
  /** Rule 1: the tokens from before the load, the epoch's among them. */
  readonly taken: Taken;
}

export interface Filled {
  /** Unset if the value has no tokens that vouch for it. */
  readonly entry?: Entry;
  readonly stored: boolean;
}

/** How long a holder that crashed keeps others waiting. */
const LEASE_TIME = 5000;
const RENEWAL_INTERVAL = 1500;
/** A loader that hangs gives up its lease after this long. */
export const MAX_HOLD = 10 * 60_000;
const HINT_TIME = 60_000;

/**
 * Puts a lease in an entry's place before a load, and the value in the lease's place after it. An
 * invalidation in between destroys the lease or one of its tokens, and so the value.
 */
export class Leases {
  /** The claims being renewed, each with the moment at which that stops. */
  private readonly held = new Map<Claim, number>();
  private stopRenewing: (() => void) | undefined;

  constructor(
    private readonly store: Store,
    private readonly scopes: Scopes,
    private readonly polls: Polls,
  ) {}

  /**
   * Takes the lease in place of what was `seen`; `undefined` if the slot has changed since. It is
   * renewed until it is filled or released, unless it is given a fixed `length`.
   */
  async claim(
    slot: Slot,
    seen: Sighting,
    policy: Policy,
    length?: number,
  ): Promise<Claim | undefined> {
    const claim = await this.prepare(slot, policy, length ?? LEASE_TIME, true, seen);
    const placed = this.store.swap(slot.key, seen.record?.id, claim.sign.record);
    if (!(await this.place(claim, placed))) return undefined;
    if (length === undefined) this.keepRenewing(claim);
    return claim;
  }

  /** Claims the reload of the entry that was `seen`, which stays in its place meanwhile. */
  async claimReload(slot: Slot, seen: Sighting, policy: Policy): Promise<Claim | undefined> {
    const { taken, sign } = await this.prepare(slot, policy, LEASE_TIME, true, seen);
    const replaces = (seen.record as Entry).id;
    const key = this.store.keys.reloadMarker(replaces);
    const record: Hold = { kind: 'lock', id: sign.record.id, expiresAt: sign.record.expiresAt };
    const claim = { slot, replaces, sign: { key, record }, taken };
    if (!(await this.place(claim, this.store.swap(key, undefined, record)))) return undefined;
    this.keepRenewing(claim);
    return claim;
  }

  /** Takes the lease whatever is there, for a caller that is about to change the source. */
  async seize(slot: Slot, policy: Policy): Promise<Claim> {
    const claim = await this.prepare(slot, policy, LEASE_TIME, false);
    await this.place(
      claim,
      this.store.write(slot.key, claim.sign.record).then(() => true),
    );
    this.keepRenewing(claim);
    return claim;
  }

  /** The marker of a reload is left to run out, for callers that saw the old entry just before. */
  async fill(claim: Claim, payload: Payload, policy: Policy): Promise<Filled> {
    const { slot, taken } = claim;
    const { tags } = policy;
    const now = this.store.clock.now();
    const timing = timingOf(policy, now);
    if (!timing) return this.vacate(claim);
    const startedAt = performance.now();
    try {
      const keys = this.store.keys.scopesOf(slot, tags);
      const until = provisionalEnd(timing, now + HINT_TIME);
      if (!(await this.takeUnforeseen(claim, keys, until))) {
        const hint = { kind: 'hint', id: newRecordId(), expiresAt: now + HINT_TIME, tags } as const;
        await this.store.swap(slot.key, claim.replaces, hint);
        slot.meter?.refuse(slot.key);
        return { stored: false };
      }
      await this.scopes.extend(taken, keys, timing.expiresAt);
      const entry = newEntry(
        payload,
        { tags, tokens: tokensOf(taken, keys) },
        timing,
        policy.owner,
      );
      const stored = await this.store.swap(slot.key, claim.replaces, entry);
      if (stored) slot.meter?.set(slot.key, entry, startedAt);
      else slot.meter?.refuse(slot.key);
      return { entry, stored };
    } catch (error) {
      void this.release(claim);
      throw error;
    } finally {
      this.forget(claim);
    }
  }

  /** After a load whose result is not to be stored. An old value is outdated all the same. */
  async vacate(claim: Claim): Promise<Filled> {
    const { slot, replaces, sign } = claim;
    const old = sign.key === slot.key ? undefined : this.store.discard(slot.key, replaces);
    await Promise.all([old, this.release(claim)]);
    return { stored: false };
  }

  /** Never rejects. */
  async release(claim: Claim): Promise<void> {
    await this.store.discard(claim.sign.key, claim.sign.record.id);
    this.forget(claim);
  }

  async releaseAll(): Promise<void> {
    await Promise.all([...this.held.keys()].map((claim) => this.release(claim)));
    this.stopRenewing?.();
  }

  private async prepare(
    slot: Slot,
    policy: Policy,
    length: number,
    awaitable: boolean,
    seen?: Sighting,
  ): Promise<Claim> {
    const tags = foreseeableTags(policy, seen);
    const keys = this.store.keys.scopesOf(slot, tags);
    const expiresAt = endOf(length, this.store.clock.now());
    const until = provisionalEnd(timingOf(policy, expiresAt), expiresAt);
    const taken = await this.scopes.take(keys, until, seen?.records);
    const tokens = tokensOf(taken, keys);
    const lease: Lease = { kind: 'lease', id: newRecordId(), expiresAt, tags, tokens, awaitable };
    return { slot, replaces: lease.id, sign: { key: slot.key, record: lease }, taken };
  }

  /** Any loader may add tags, so each load takes the epoch, in the same trip as its lease. */
  private async place(claim: Claim, placed: Promise<boolean>): Promise<boolean> {
    const taking = this.scopes.take([this.store.keys.epoch], claim.sign.record.expiresAt);
    try {
      const [isPlaced, epoch] = await Promise.all([placed, taking]);
      epoch.forEach((scope, key) => claim.taken.set(key, scope));
      return isPlaced;
    } catch (error) {
      void this.release(claim);
      throw error;
    }
  }

  /**
   * Rule 4: tokens that could not be read before the load vouch for it only if no tag at all was
   * invalidated meanwhile, as the epoch shows when it is read after them.
   */
  private async takeUnforeseen(
    { taken }: Claim,
    keys: readonly string[],
    until: number,
  ): Promise<boolean> {
    const unforeseen = keys.filter((key) => !taken.has(key));
    if (unforeseen.length === 0) return true;
    const late = await this.scopes.take(unforeseen, until);
    const { epoch } = this.store.keys;
    const epochNow = await this.store.readOne(epoch);
    if (!hasToken(epochNow, taken.get(epoch)?.token)) return false;
    late.forEach((scope, key) => taken.set(key, scope));
    return true;
  }

  private keepRenewing(claim: Claim): void {
    this.held.set(claim, this.store.clock.now() + MAX_HOLD);
    if (!this.stopRenewing) this.scheduleRenewals();
  }

  private forget(claim: Claim): void {
    this.held.delete(claim);
    this.polls.wake(claim.slot.key);
    if (this.held.size > 0) return;
    this.stopRenewing?.();
    this.stopRenewing = undefined;
  }

  private scheduleRenewals(): void {
    this.stopRenewing = this.store.clock.afterInBackground(RENEWAL_INTERVAL, () => {
      this.scheduleRenewals();
      const now = this.store.clock.now();
      for (const [claim, lastMoment] of this.held) {
        if (now >= lastMoment) this.forget(claim);
        else this.renew(claim, now + LEASE_TIME).catch(() => undefined);
      }
    });
  }

  private async renew(claim: Claim, expiresAt: number): Promise<void> {
    const { sign, taken } = claim;
    if (await this.store.swap(sign.key, sign.record.id, { ...sign.record, expiresAt })) {
      await this.scopes.extend(taken, taken.keys(), expiresAt);
    } else {
      this.forget(claim);
    }
  }
}

/** Scopes are made to last for ever only once there is an entry that needs them to. */
function provisionalEnd(timing: Timing | undefined, meanwhile: number): number {
  return timing && timing.expiresAt < Infinity ? timing.expiresAt : meanwhile;
}

/** What was in the slot before tells which tags the new value is likely to have. */
function foreseeableTags({ tags }: Policy, seen: Sighting | undefined): readonly string[] {
  const earlier = seen?.record && 'tags' in seen.record ? seen.record.tags : [];
  return earlier.length === 0 ? tags : [...new Set([...tags, ...earlier.slice(0, MAX_TAGS)])];
}
