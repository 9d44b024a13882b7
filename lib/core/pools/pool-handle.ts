import { endOf } from '../checks/durations.js';
import { checkKey, mergeTags, type Tags } from '../checks/keys.js';
import type { Engine } from '../engine/engine.js';
import type { Place, Slot } from '../engine/key-space.js';
import { type Loader, runLoader } from '../engine/load.js';
import type { Policy } from '../engine/policy.js';
import type { Hit } from '../engine/reader.js';
import type { RememberRequest } from '../engine/reloads.js';
import { InvalidKeyError } from '../errors.js';
import type { Payload } from '../values/payload.js';
import type { Stores } from './stores.js';

export interface PoolState {
  /** The registered pool's full name. */
  readonly name: string;
  readonly stores: Stores;
  readonly engine: Engine;
  readonly place: Place;
  readonly policy: Policy;
  readonly enabled: boolean;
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

  constructor(readonly state: PoolState) {
    this.policy = state.policy;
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

  slot(key: unknown): Slot {
    return this.state.engine.store.keys.slot(this.state.place, checkKey(key));
  }

  find(slot: Slot): Hit | undefined | Promise<Hit | undefined> {
    if (!this.state.enabled) return undefined;
    return this.engine.reader.peek(slot) ?? this.engine.reader.find(slot, this.policy.tags);
  }

  remember(
    slot: Slot,
    loader: Loader,
    policy: Policy,
    hooks?: Pick<RememberRequest, 'onWait' | 'forReload'>,
  ): Promise<unknown> {
    if (!this.state.enabled) return this.loadUncached(loader, policy);
    if (this.isOver(policy)) return this.delete(slot).then(() => this.loadUncached(loader, policy));
    return this.engine.remember({ slot, loader, policy, ...hooks });
  }

  /** Runs a loader that changes the source, then stores its result. */
  async put(slot: Slot, loader: Loader, policy: Policy): Promise<unknown> {
    if (this.state.enabled) return this.engine.loads.put({ slot, loader, policy });
    const value = await this.loadUncached(loader, policy);
    await this.delete(slot);
    return value;
  }

  /** Captures all the values at once. If one is refused, none is stored and the old ones go. */
  async set(entries: readonly (readonly [Slot, unknown])[], policy: Policy): Promise<boolean> {
    const policies = entries.map(([, value]) => this.policyOfValue(value, policy));
    const { store, writer } = this.engine;
    let payloads: (Payload | undefined)[];
    try {
      payloads = entries.map(
        ([slot, value], index) => policies[index] && store.values.pack(slot.key, value),
      );
    } catch (error) {
      await Promise.allSettled(entries.map(([slot]) => this.delete(slot)));
      throw error;
    }
    const results = await Promise.all(
      entries.map(([slot], index) => {
        const payload = payloads[index];
        if (payload) return writer.set(slot, payload, policies[index] as Policy);
        return this.delete(slot).then(() => false);
      }),
    );
    return results.every(Boolean);
  }

  /** The policy with the value's own tags; `undefined` if the value is not to be stored. */
  policyOfValue(value: unknown, policy: Policy): Policy | undefined {
    if (!this.state.enabled || policy.unless?.(value)) return undefined;
    if (!policy.resultTags) return policy;
    return { ...policy, tags: mergeTags(policy.tags, policy.resultTags(value)) };
  }

  delete(slot: Slot): Promise<boolean> {
    return this.engine.store.invalidate(slot.key);
  }

  clear(): Promise<boolean> {
    const { stores, place, viewTags } = this.state;
    return viewTags ? stores.invalidateTags(viewTags) : stores.clear(place);
  }

  private isOver({ ttl }: Policy): boolean {
    if (typeof ttl === 'number') return ttl === 0;
    const now = this.engine.store.clock.now();
    return endOf(ttl, now) <= now;
  }

  private async loadUncached(loader: Loader, policy: Policy): Promise<unknown> {
    return (await runLoader(loader, policy, this.engine.store.clock)).value;
  }
}
