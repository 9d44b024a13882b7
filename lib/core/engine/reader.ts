import { messageOf, quote } from '../checks/describe.js';
import { NO_TAGS } from '../checks/keys.js';
import { SerializationError } from '../errors.js';
import { Depth } from '../figures/meter.js';
import type { Sample } from '../figures/sampler.js';
import { UnknownClassError } from '../values/restore-snapshot.js';
import { escapeKey, type Slot } from './key-space.js';
import { hasToken, isEntry, isStamped } from './records.js';
import type { CacheRecord, Entry, Records, Stamp } from './records.js';
import type { ReadMethod, Store } from './store.js';

/** What one look at a slot found. */
export interface Sighting {
  readonly record: CacheRecord | undefined;
  /** True for an entry or a lease whose tokens are all still in the store. */
  readonly current: boolean;
  /** The scope records that were read on the way. */
  readonly records: Records;
}

export interface Hit {
  readonly entry: Entry;
  /** The caller's own copy. */
  readonly value: unknown;
}

/** Finds entries, and checks their stamps against reads that were sent after the call began. */
export class Reader {
  constructor(private readonly store: Store) {}

  /** A hit that needs no call to the store. `undefined` does not mean a miss. */
  peek(slot: Slot, owner = ''): Hit | undefined {
    const { store } = this;
    if (!store.connection.driver?.peek) return undefined;
    const now = store.clock.now();
    const record = store.peek(slot.key, now, slot.head, slot.tail);
    if (!isEntry(record) || record.freshUntil <= now) return undefined;
    return this.matchesAtHand(slot, record, now) ? this.open(slot, record, owner) : undefined;
  }

  /** A plain read, for which a failed store is a miss. */
  find(slot: Slot, likelyTags: readonly string[]): Hit | Promise<Hit | undefined> {
    const sample = slot.meter?.sampler.next();
    const hit = this.peek(slot);
    if (!hit) return this.fetch(slot, likelyTags, sample);
    slot.meter?.hit(slot.key, Depth.near, sample);
    return hit;
  }

  /** A hit in a faster layer. `undefined` does not mean a miss. */
  async findCopy(slot: Slot, likelyTags: readonly string[], owner = ''): Promise<Hit | undefined> {
    return this.hitIn(slot, await this.look(slot, likelyTags, 'readCopies'), owner);
  }

  /** As `look`, for a caller that wants the value: faster layers keep what it reads. */
  lookAndCopy(slot: Slot, likelyTags: readonly string[]): Promise<Sighting> {
    return this.look(slot, likelyTags, 'readAndCopy');
  }

  /** One trip to the store for an entry with no tags but `likelyTags`; otherwise two. */
  async look(
    slot: Slot,
    likelyTags: readonly string[] = NO_TAGS,
    how: ReadMethod = 'read',
  ): Promise<Sighting> {
    const { keys } = this.store;
    const likely = keys.scopesOf(slot, likelyTags);
    const first = await this.store.read([slot.key, ...likely], how);
    const record = first.get(slot.key);
    if (!isStamped(record)) return { record, current: false, records: first };
    const own = isSameList(record.tags, likelyTags) ? likely : keys.scopesOf(slot, record.tags);
    if (this.matches(own, record, first)) return { record, current: true, records: first };
    // Tokens that were read no later than the record could be older than it, so read them again.
    const records = await this.store.read(
      keys.scopesOf(slot, [...likelyTags, ...record.tags]),
      how,
    );
    return { record, current: this.matches(own, record, records), records };
  }

  async stillHolds(slot: Slot, stamp: Stamp): Promise<boolean> {
    const scopeKeys = this.store.keys.scopesOf(slot, stamp.tags);
    return this.matches(scopeKeys, stamp, await this.store.read(scopeKeys));
  }

  /** The entry that was seen, if it is neither invalidated nor expired for `grace` or longer. */
  liveIn({ record, current }: Sighting, grace = 0): Entry | undefined {
    return current && isEntry(record) && this.isFresh(record, grace) ? record : undefined;
  }

  hitIn(slot: Slot, seen: Sighting, owner = '', grace = 0): Hit | undefined {
    const entry = this.liveIn(seen, grace);
    return entry && this.open(slot, entry, owner);
  }

  /** Such an entry is a miss here, and yet a hit in other processes, so it is not absent. */
  holdsUnknownClass(seen: Sighting): boolean {
    try {
      this.liveIn(seen)?.payload.read();
      return false;
    } catch (error) {
      return error instanceof UnknownClassError;
    }
  }

  /** An entry that this caller cannot use is a miss. */
  open(slot: Slot, entry: Entry, owner: string): Hit | undefined {
    if (owner !== '' && entry.owner !== owner && entry.owner !== '') {
      this.warnOfSharedKey(slot, [owner, entry.owner]);
      return undefined;
    }
    try {
      return { entry, value: entry.payload.read() };
    } catch (cause) {
      this.reportUnreadable(slot, cause);
      return undefined;
    }
  }

  /** It removes a dead entry that it meets. */
  private async fetch(
    slot: Slot,
    likelyTags: readonly string[],
    sample: Sample | undefined,
  ): Promise<Hit | undefined> {
    const copy = this.store.hasSharedCopies && (await this.findCopy(slot, likelyTags));
    if (copy) {
      slot.meter?.hit(slot.key, Depth.middle, sample);
      return copy;
    }
    const seen = await this.lookAndCopy(slot, likelyTags).catch((error: unknown) =>
      this.store.bypassAt(slot, error),
    );
    if (seen && isEntry(seen.record) && !seen.current) {
      this.store.swap(slot.key, seen.record.id).catch(() => undefined);
    }
    const hit = seen && this.hitIn(slot, seen);
    if (hit) slot.meter?.hit(slot.key, Depth.last, sample);
    else slot.meter?.miss(slot.key, sample);
    return hit;
  }

  private isFresh({ freshUntil }: Entry, grace = 0): boolean {
    return freshUntil === Infinity || freshUntil + grace > this.store.clock.now();
  }

  private matches(scopeKeys: readonly string[], { tokens }: Stamp, records: Records): boolean {
    return scopeKeys.every((key, index) => hasToken(records.get(key), tokens[index]));
  }

  /** Whether the stamp holds by the scopes that are at hand in this process. */
  matchesAtHand({ scopes }: Slot, { tags, tokens }: Stamp, now: number): boolean {
    const { store } = this;
    for (let index = 0; index < scopes.length; index++) {
      if (!hasToken(store.peek(scopes[index], now), tokens[index])) return false;
    }
    const head = store.keys.tagPrefix;
    for (let index = 0; index < tags.length; index++) {
      const tail = escapeKey(tags[index]);
      const scope = store.peek(head + tail, now, head, tail);
      if (!hasToken(scope, tokens[scopes.length + index])) return false;
    }
    return true;
  }

  private warnOfSharedKey(slot: Slot, owners: string[]): void {
    const both = owners.sort().join(' and ');
    this.store.settings.reporter.warnOnce(
      both,
      `${both} both cache under ${quote(slot.key)}, so each takes the other's entry for a miss. ` +
        'Give them different keys, namespaces or pools.',
    );
  }

  private reportUnreadable(slot: Slot, cause: unknown): void {
    if (cause instanceof UnknownClassError) {
      this.store.settings.reporter.log('debug', cause.message);
      return;
    }
    const message = `A stored value cannot be read, so it counts as a miss: ${messageOf(cause)}.`;
    this.store.reportDamage(slot.key, new SerializationError(message, { cause }), slot.meter);
  }
}

function isSameList(one: readonly string[], other: readonly string[]): boolean {
  return one.length === other.length && one.every((item, index) => item === other[index]);
}
