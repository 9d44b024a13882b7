import { endOf, parseTtl, type Ttl } from '../checks/durations.js';
import type { Slot } from '../engine/key-space.js';
import type { Claim } from '../engine/leases.js';
import { type Policy, type Timing, timingOf } from '../engine/policy.js';
import type { Hit } from '../engine/reader.js';
import { InvalidTtlError } from '../errors.js';
import { policyFor, type TtlOrOptions } from './entry-options.js';
import type { PoolHandle } from './pool-handle.js';

interface Content<V> extends Pick<Timing, 'createdAt' | 'freshUntil'> {
  readonly value: V;
  readonly tags: readonly string[];
}

/** One key of a pool, hit or miss, as it was when it was read or last changed through this item. */
export class CacheItem<V = unknown> {
  readonly #key: string;
  readonly #slot: Slot;
  readonly #pool: PoolHandle;
  #content: Content<V> | undefined;
  #disabled = false;
  /** Set between `lock` and `set`. */
  #lease: Claim | 'refused' | undefined;

  /** @internal */
  constructor(key: string, slot: Slot, pool: PoolHandle, hit: Hit | undefined) {
    this.#key = key;
    this.#slot = slot;
    this.#pool = pool;
    this.#content = hit && { ...hit.entry, value: hit.value as V };
  }

  getKey(): string {
    return this.#key;
  }

  isHit(): boolean {
    return this.#content !== undefined;
  }

  isMiss(): boolean {
    return this.#content === undefined;
  }

  get(): V | undefined {
    return this.#content?.value;
  }

  /** `null` on a miss. */
  getCreation(): Date | null {
    return this.#content ? new Date(this.#content.createdAt) : null;
  }

  /** `null` on a miss, and for an entry that never expires. */
  getExpiration(): Date | null {
    const end = this.#content?.freshUntil ?? Infinity;
    return end < Infinity ? new Date(end) : null;
  }

  getTags(): string[] {
    return [...(this.#content?.tags ?? [])];
  }

  /** Makes this item a miss that stores nothing. The entry in the pool is left as it is. */
  disable(): void {
    this.#disabled = true;
    this.#content = undefined;
  }

  /**
   * Saves at once. After `lock`, it saves only if the lease was granted and nothing has
   * invalidated the key since.
   */
  async set(value: V, ttlOrOptions?: TtlOrOptions<V>): Promise<boolean> {
    const given = policyFor(this.#pool.policy, ttlOrOptions, 'set');
    const timing = timingOf(given, this.#pool.engine.store.clock.now());
    // The jitter is drawn here, so that the item and the store agree on the expiry.
    const exact = timing ? { ...given, ttl: { until: timing.freshUntil }, jitter: 0 } : given;
    const policy = this.#disabled ? undefined : this.#pool.policyOfValue(value, exact);
    const lease = this.#lease;
    this.#lease = undefined;
    if (lease === 'refused' || (this.#disabled && !lease)) return false;
    this.#content = undefined;
    const saved = await (lease
      ? this.#pool.traced('set', [this.#slot], given.tags, () => this.#fill(lease, value, policy))
      : this.#write(value, policy));
    if (saved && policy && timing) this.#content = { ...timing, tags: policy.tags, value };
    return saved;
  }

  delete(): Promise<boolean> {
    this.#content = undefined;
    return this.#pool.delete(this.#slot);
  }

  /** Gives the entry a new lifetime from now, as `touch` does. */
  async extend(ttl: Ttl): Promise<boolean> {
    const lifetime = policyFor(this.#pool.policy, ttl, 'extend').ttl;
    if (this.#disabled || !this.#pool.state.enabled) return false;
    const [touched] = await this.#pool.touch([this.#slot], lifetime);
    this.#content =
      typeof touched === 'string'
        ? undefined
        : this.#content && { ...this.#content, freshUntil: touched.freshUntil };
    return touched !== 'absent' && touched !== 'failed';
  }

  /**
   * Takes the key's load lease for `ttl`, so that the following `set` is protected as `remember`
   * is. Resolves to `false` if someone else is loading the key, or has just filled it.
   */
  async lock(ttl: Ttl = '30s'): Promise<boolean> {
    const { store, reader, leases } = this.#pool.engine;
    const now = store.clock.now();
    const length = endOf(parseTtl(ttl), now) - now;
    if (!(length > 0 && length < Infinity)) {
      throw new InvalidTtlError('The ttl of a lease must end, and in the future, such as "30s".');
    }
    if (this.#disabled || !this.#pool.state.enabled) return true;
    if (typeof this.#lease === 'object') await leases.release(this.#lease);
    this.#lease = 'refused';
    const { policy } = this.#pool;
    const seen = await reader.look(this.#slot, policy.tags);
    const loading = seen.current && seen.record?.kind === 'lease';
    if (loading || (this.isMiss() && reader.hitIn(this.#slot, seen))) return false;
    this.#lease = (await leases.claim(this.#slot, seen, policy, length)) ?? 'refused';
    return this.#lease !== 'refused';
  }

  /** The policy's functions have been applied to the value already. */
  async #write(value: V, policy: Policy | undefined): Promise<boolean> {
    if (!policy) return this.delete().then(() => false);
    const settled = { ...policy, unless: undefined, resultTags: undefined };
    return this.#pool.set([[this.#slot, value]], settled);
  }

  async #fill(claim: Claim, value: V, policy: Policy | undefined): Promise<boolean> {
    const { store, leases, reader } = this.#pool.engine;
    try {
      if (policy) {
        const payload = store.values.pack(this.#slot.key, value);
        const filled = await leases.fill(claim, payload, policy).catch(store.bypass);
        // After a clear or a tag the store takes the entry, but its stamp is dead.
        const entry = filled?.stored && filled.entry;
        return !!entry && !!(await reader.stillHolds(this.#slot, entry).catch(store.bypass));
      }
    } catch (error) {
      await leases.release(claim);
      throw error;
    }
    await leases.release(claim);
    return false;
  }
}
