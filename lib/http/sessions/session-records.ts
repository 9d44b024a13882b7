import { createHash } from 'node:crypto';
import { endOf } from '../../core/checks/durations.js';
import { checkKey } from '../../core/checks/keys.js';
import { contend } from '../../core/engine/contention.js';
import type { Engine } from '../../core/engine/engine.js';
import type { Slot } from '../../core/engine/key-space.js';
import { newEntry } from '../../core/engine/policy.js';
import type { Sighting } from '../../core/engine/reader.js';
import { newRecordId } from '../../core/engine/record-id.js';
import { type Entry, hasToken, isEntry } from '../../core/engine/records.js';
import { type Taken, tokensOf } from '../../core/engine/scopes.js';
import { Turns } from '../../core/engine/turns.js';
import { Depth } from '../../core/figures/meter.js';
import type { PoolHandle } from '../../core/pools/pool-handle.js';
import { noteOrigin, type Origin, originOf } from './origins.js';
import { lifetimeOf, type SessionCookie } from './session-lifetime.js';

/** A session after a trip through JSON. */
export interface SessionJson {
  cookie?: SessionCookie;
}

interface Draft {
  readonly data: SessionJson;
  readonly tags: readonly string[];
}

/** The value of a session's entry. As text, it is the same under every serializer and isolation. */
interface Kept {
  readonly id: string;
  readonly life: string;
  readonly json: string;
}

interface Live extends Draft {
  readonly id: string;
  readonly life: string;
  readonly entry: Entry;
}

interface Look {
  readonly id: string;
  readonly slot: Slot;
  readonly seen: Sighting;
  readonly live: Live | undefined;
}

/** The engine turns a much longer queue into a clear of the pool, which would end every session. */
const MAX_QUEUED_REMOVALS = 1000;

/**
 * Sessions as entries of a pool. It works below the pool's methods, which may go on without the
 * store, be switched off, or answer from a copy. Every write is a swap for the entry that was read.
 */
export class SessionRecords {
  private readonly engine: Engine;
  private readonly turns = new Turns();

  constructor(
    private readonly pool: PoolHandle,
    private readonly defaultLifetime: number,
  ) {
    this.engine = pool.engine;
  }

  /** Renews a session that is past half its time, so that it does not run out during the request. */
  async read(id: string): Promise<{ data: SessionJson; origin: Origin } | undefined> {
    const { meter } = this.pool.state;
    const sample = meter.sampler.next();
    const look = await this.look(id, this.pool.policy.tags);
    const { slot, seen, live } = look;
    const { store } = this.engine;
    if (!live) {
      meter.miss(slot.key, sample);
      if (isEntry(seen.record) && !seen.current) {
        await store.swap(slot.key, seen.record.id).catch(() => undefined);
      }
      return undefined;
    }
    meter.hit(slot.key, Depth.last, sample);
    const { milliseconds, slides } = lifetimeOf(live.data.cookie, this.defaultLifetime);
    // If the swap is lost, the session was just saved or ended, and needs no renewal either way.
    if (slides && live.entry.freshUntil - store.clock.now() < milliseconds / 2) {
      await this.replace(look, live);
    }
    return { data: live.data, origin: this.originAt(look, live) };
  }

  /** Does nothing if `session` came from the store and has been ended since. */
  save(id: string, session: object, draft: Draft): Promise<void> {
    return this.change(id, session, draft.tags, (live, origin) =>
      live || !origin ? draft : undefined,
    );
  }

  /** Renews the stored session, whose data may be newer than the request's. */
  touch(id: string, session: object, cookie: SessionCookie | undefined): Promise<void> {
    return this.change(id, session, this.pool.policy.tags, (live, origin) => {
      if (!live) return undefined;
      const isOvertaken =
        origin !== undefined &&
        origin.maxAge === cookie?.originalMaxAge &&
        origin.maxAge !== live.data.cookie?.originalMaxAge;
      return isOvertaken || !cookie ? live : { tags: live.tags, data: { ...live.data, cookie } };
    });
  }

  /** A failure rejects, and is also queued, since the browser may have lost its way to try again. */
  remove(id: string): Promise<void> {
    const { connection, removals } = this.engine.store;
    const { key } = this.slotOf(id);
    return this.turns.take(key, async () => {
      try {
        await connection.call((driver) => driver.remove([key]), { key });
        this.pool.state.meter.delete(key, true);
      } catch (error) {
        this.pool.state.meter.delete(key, false);
        if (removals.backlog.size < MAX_QUEUED_REMOVALS) removals.backlog.add([key]);
        throw error;
      }
    });
  }

  async all(): Promise<Map<string, SessionJson>> {
    const { sweeper } = this.engine;
    const sessions = new Map<string, SessionJson>();
    for await (const { slot, entry } of sweeper.entries(this.pool.state.place.entryPrefix)) {
      const live = this.open(slot, entry);
      if (live) sessions.set(live.id, live.data);
    }
    return sessions;
  }

  private async change(
    id: string,
    session: object,
    tags: readonly string[],
    decide: (live: Live | undefined, origin: Origin | undefined) => Draft | undefined,
  ): Promise<void> {
    const { key } = this.slotOf(id);
    await this.turns.take(key, () =>
      contend(this.engine.store, key, async () => {
        const origin = originOf(id, session);
        const look = await this.look(id, tags);
        const draft = decide(look.live, origin);
        if (!draft || (origin && !this.stands(origin, look, draft))) return true;
        const saved = await this.replace(look, draft);
        if (saved) noteOrigin(session, this.originAt(look, saved));
        return saved && true;
      }),
    );
  }

  /** A tag counts even if another request took it off the stored session before it was invalidated. */
  private stands({ life, tokens }: Origin, { slot, seen, live }: Look, { tags }: Draft): boolean {
    return (
      life === live?.life &&
      this.engine.store.keys
        .scopesOf(slot, tags)
        .every((key) => !tokens.has(key) || hasToken(seen.records.get(key), tokens.get(key)))
    );
  }

  /** `undefined` if the entry has changed since the look. */
  private async replace({ id, slot, seen, live }: Look, draft: Draft): Promise<Live | undefined> {
    const { store } = this.engine;
    const { data, tags } = draft;
    const startedAt = performance.now();
    const kept: Kept = { id, life: live?.life ?? newRecordId(), json: JSON.stringify(data) };
    const now = store.clock.now();
    const end = endOf(lifetimeOf(data.cookie, this.defaultLifetime).milliseconds, now);
    const keys = store.keys.scopesOf(slot, tags);
    const payload = store.values.pack(slot.key, kept);
    const tokens = end > now ? await this.tokensFor(keys, end, seen) : [];
    const timing = { createdAt: live?.entry.createdAt ?? now, freshUntil: end, expiresAt: end };
    const entry = newEntry(payload, { tags, tokens }, timing);
    const swapped = await store.swap(slot.key, seen.record?.id, end > now ? entry : undefined);
    if (swapped && end > now) this.pool.state.meter.set(slot.key, entry, startedAt);
    return swapped ? { id, data, tags, life: kept.life, entry } : undefined;
  }

  /** Tokens that were seen are never exchanged for newer ones, so an invalidation since then holds. */
  private async tokensFor(keys: readonly string[], end: number, seen: Sighting): Promise<string[]> {
    const known: Taken = new Map();
    for (const key of keys) {
      const scope = seen.records.get(key);
      if (scope?.kind === 'scope') known.set(key, scope);
    }
    const absent = keys.filter((key) => !known.has(key));
    const [created] = await Promise.all([
      this.engine.scopes.take(absent, end, seen.records),
      this.engine.scopes.extend(known, known.keys(), end),
    ]);
    return tokensOf(new Map([...known, ...created]), keys);
  }

  private async look(id: string, tags: readonly string[]): Promise<Look> {
    const { reader } = this.engine;
    const slot = this.slotOf(id);
    const seen = await reader.look(slot, tags);
    const entry = reader.liveIn(seen);
    return { id, slot, seen, live: entry && this.open(slot, entry) };
  }

  private open(slot: Slot, entry: Entry): Live | undefined {
    const kept = this.engine.reader.open(slot, entry, '')?.value as Partial<Kept> | undefined;
    const { id, life, json } = kept ?? {};
    if (typeof id !== 'string' || typeof life !== 'string' || typeof json !== 'string')
      return undefined;
    return { id, life, data: JSON.parse(json) as SessionJson, tags: entry.tags, entry };
  }

  /** Keys show in events, logs and the dashboard, and a session's id is a secret. */
  private slotOf(id: string): Slot {
    return this.pool.slot(
      createHash('sha256').update(checkKey(id, 'session id'), 'utf16le').digest('base64url'),
    );
  }

  private originAt({ id, slot }: Look, { life, entry, data }: Live): Origin {
    const keys = this.engine.store.keys.scopesOf(slot, entry.tags);
    const tokens = new Map(keys.map((key, index) => [key, entry.tokens[index]]));
    return { id, life, tokens, maxAge: data.cookie?.originalMaxAge };
  }
}
