import { endOf, type Lifetime } from '../checks/durations.js';
import { checkKey, mergeTags, NO_TAGS, type Tags } from '../checks/keys.js';
import type { Engine } from '../engine/engine.js';
import type { Place, Slot } from '../engine/key-space.js';
import { type Loader, type LoadRequest, runLoader } from '../engine/load.js';
import type { Policy } from '../engine/policy.js';
import type { Hit } from '../engine/reader.js';
import type { RememberRequest } from '../engine/reloads.js';
import type { Touched } from '../engine/writer.js';
import { InvalidKeyError, StoreError } from '../errors.js';
import type { Meter } from '../figures/meter.js';
import type { PoolFigures } from '../figures/pool-figures.js';
import type { Operation, Tracers } from '../operations.js';
import type { Payload } from '../values/payload.js';
import { allConfirmed, whenSettled } from './confirmations.js';
import type { Stores } from './stores.js';

export interface PoolState {
  /** The registered pool's full name. */
  readonly name: string;
  readonly stores: Stores;
  readonly engine: Engine;
  readonly place: Place;
  readonly policy: Policy;
  readonly enabled: boolean;
  readonly figures: PoolFigures;
  /** The pool's own, or that of the cached method which uses this handle. */
  readonly meter: Meter;
  /** The run-time namespaces below the registered pool. */
  readonly namespaces: readonly string[];
  /** Set on a view from `tagged`. */
  readonly viewTags?: readonly string[];
}

const MAX_NAMESPACE_DEPTH = 32;

/**
 * What stands behind a pool, a namespace or a tagged view: the operations on checked keys and
 * options that pools, items and decorators have in common.
 */
export class PoolHandle {
  readonly policy: Policy;
  private readonly tracers: Tracers;

  constructor(readonly state: PoolState) {
    this.policy = state.policy;
    this.tracers = state.stores.settings.tracers;
  }

  get engine(): Engine {
    return this.state.engine.here();
  }

  namespace(given: unknown): PoolHandle {
    const name = checkKey(given, 'namespace');
    const { place, namespaces } = this.state;
    if (namespaces.length >= MAX_NAMESPACE_DEPTH) {
      throw new InvalidKeyError(
        'Namespaces are nested over the limit of 32 levels. Put the deeper ones in the key.',
      );
    }
    return new PoolHandle({
      ...this.state,
      place: this.state.engine.store.keys.namespace(place, name),
      namespaces: [...namespaces, name],
    });
  }

  tagged(tags: Tags): PoolHandle {
    const viewTags = mergeTags(this.state.viewTags ?? [], tags);
    const policy = { ...this.policy, tags: mergeTags(this.policy.tags, viewTags) };
    return new PoolHandle({ ...this.state, policy, viewTags });
  }

  /** A handle whose calls count towards the figures of a cached method. */
  forMethod(name: string): PoolHandle {
    return new PoolHandle({ ...this.state, meter: this.state.figures.meterFor(name) });
  }

  slot(key: unknown): Slot {
    const { engine, place, meter } = this.state;
    return engine.store.keys.slot(place, checkKey(key), meter);
  }

  /** Runs `work` as one operation, for whoever traces them. */
  traced<T>(
    name: Operation['name'],
    slots: readonly Slot[],
    tags: readonly string[],
    work: () => Promise<T>,
  ): Promise<T> {
    if (!this.tracers.isActive) return work();
    const { name: pool, namespaces, meter, engine } = this.state;
    const keys = slots.map((slot) => engine.store.keys.namesIn(slot).key);
    return this.tracers.around({ name, pool, namespaces, keys, tags, method: meter.method }, work);
  }

  /** As `traced`, for an operation that rejects if the store fails. */
  async atomic<T>(
    name: Operation['name'],
    slot: Slot,
    tags: readonly string[],
    work: () => Promise<T>,
  ): Promise<T> {
    try {
      return await this.traced(name, [slot], tags, work);
    } catch (error) {
      if (error instanceof StoreError) this.state.meter.counts.errors++;
      throw error;
    }
  }

  find(slot: Slot): Hit | undefined | Promise<Hit | undefined> {
    if (this.tracers.isActive) return this.findAll([slot]).then(([hit]) => hit);
    return this.lookUp(slot);
  }

  findAll(slots: readonly Slot[]): Promise<(Hit | undefined)[]> {
    return this.traced('get', slots, NO_TAGS, () =>
      Promise.all(slots.map(async (slot) => this.lookUp(slot))),
    );
  }

  remember(
    slot: Slot,
    loader: Loader,
    policy: Policy,
    hooks?: Pick<RememberRequest, 'forReload'>,
  ): Promise<unknown> {
    const request = { slot, loader, policy, forReload: hooks?.forReload };
    if (!this.tracers.isActive) return this.recall(request);
    return this.traced('remember', [slot], policy.tags, () => this.recall(request));
  }

  /** As `remember`, for one key of an operation that is traced as a whole. */
  recall(request: RememberRequest): Promise<unknown> {
    if (this.state.enabled && !this.isOver(request.policy)) return this.engine.remember(request);
    return this.missAndLoad(request);
  }

  /** Runs a loader that changes the source, then stores its result. */
  put(slot: Slot, loader: Loader, policy: Policy): Promise<unknown> {
    return this.traced('put', [slot], policy.tags, () =>
      this.engine.loads.put({ slot, loader, policy }, this.state.enabled),
    );
  }

  set(entries: readonly (readonly [Slot, unknown])[], policy: Policy): Promise<boolean> {
    const slots = entries.map(([slot]) => slot);
    return this.traced('set', slots, policy.tags, () => this.store(entries, policy));
  }

  /** The policy with the value's own tags; `undefined` if the value is not to be stored. */
  policyOfValue(value: unknown, policy: Policy): Policy | undefined {
    if (!this.state.enabled || policy.unless?.(value)) return undefined;
    if (!policy.resultTags) return policy;
    return { ...policy, tags: mergeTags(policy.tags, policy.resultTags(value)) };
  }

  touch(slots: readonly Slot[], ttl: Lifetime): Promise<Touched[]> {
    return this.traced('touch', slots, NO_TAGS, () =>
      Promise.all(slots.map((slot) => this.engine.writer.touch(slot, ttl))),
    );
  }

  delete(slot: Slot): Promise<boolean> {
    return this.deleteAll([slot]);
  }

  deleteAll(slots: readonly Slot[]): Promise<boolean> {
    const { meter } = this.state;
    return this.traced('delete', slots, NO_TAGS, () =>
      allConfirmed(
        slots.map((slot) =>
          whenSettled(this.discard(slot), (confirmed) => meter.delete(slot.key, confirmed)),
        ),
      ),
    );
  }

  clear(): Promise<boolean> {
    const { stores, place, viewTags, name, namespaces, meter } = this.state;
    if (viewTags) return stores.invalidateTags(viewTags, meter.method);
    return stores.clear(place, { pool: name, namespaces, meter });
  }

  private lookUp(slot: Slot): Hit | undefined | Promise<Hit | undefined> {
    if (this.state.enabled) return this.engine.reader.find(slot, this.policy.tags);
    this.state.meter.miss(slot.key, undefined);
    return undefined;
  }

  /** Captures all the values at once. If one is refused, none is stored and the old ones go. */
  private async store(
    entries: readonly (readonly [Slot, unknown])[],
    policy: Policy,
  ): Promise<boolean> {
    const policies = entries.map(([, value]) => this.policyOfValue(value, policy));
    const { store, writer } = this.engine;
    let payloads: (Payload | undefined)[];
    try {
      payloads = entries.map(
        ([slot, value], index) => policies[index] && store.values.pack(slot.key, value),
      );
    } catch (error) {
      this.state.meter.counts.errors++;
      await Promise.allSettled(entries.map(([slot]) => this.discard(slot)));
      throw error;
    }
    const results = await Promise.all(
      entries.map(([slot], index) => {
        const payload = payloads[index];
        if (payload) return writer.set(slot, payload, policies[index] as Policy);
        return this.discard(slot).then(() => false);
      }),
    );
    return results.every(Boolean);
  }

  /** Removes a value on Hoard's own account, so that it counts as no delete. */
  private discard(slot: Slot): Promise<boolean> {
    return this.engine.writer.delete(slot);
  }

  private isOver({ ttl }: Policy): boolean {
    if (typeof ttl === 'number') return ttl === 0;
    const now = this.engine.store.clock.now();
    return endOf(ttl, now) <= now;
  }

  private async missAndLoad(request: LoadRequest): Promise<unknown> {
    this.state.meter.miss(request.slot.key, undefined);
    if (this.state.enabled) await this.discard(request.slot);
    return (await runLoader(request, this.engine.store.clock)).value;
  }
}
