import { messageOf, quote } from '../checks/describe.js';
import { SerializationError } from '../errors.js';
import type { Payload } from '../values/payload.js';
import { Flights, type Outcome } from './flights.js';
import type { Slot } from './key-space.js';
import type { Claim, Filled, Leases } from './leases.js';
import { type Loaded, type Loader, type LoadRequest, NOT_FOUND, runLoader } from './load.js';
import type { Policy } from './policy.js';
import type { Sighting } from './reader.js';
import type { Store } from './store.js';

/** A value for the caller, boxed because it may be `undefined`. */
export interface Answer {
  readonly value: unknown;
}

interface Packed extends Loaded {
  /** Unset if the value can be neither stored nor copied for others. */
  readonly payload?: Payload;
}

const NOT_STORED: Filled = { stored: false };

/** Runs loaders under a lease, and stores what they return. */
export class Loads {
  readonly flights: Flights;

  constructor(
    private readonly store: Store,
    private readonly leases: Leases,
  ) {
    this.flights = new Flights(store.clock);
  }

  /**
   * Loads for this caller and for those that join it. Resolves to `undefined`, without loading, if
   * the slot no longer holds what was `seen`. With no sighting the store is down, and is left out.
   * A `reload` leaves the entry that was seen in its place until there is a new one.
   */
  async lead(
    request: LoadRequest,
    seen: Sighting | undefined,
    reload = false,
  ): Promise<Answer | undefined> {
    const { slot, policy } = request;
    const flight = this.flights.open(slot.key, policy.owner);
    let outcome: Outcome = { kind: 'unclaimed' };
    try {
      let claim: Claim | undefined;
      try {
        claim = seen && (await this.leases[reload ? 'claimReload' : 'claim'](slot, seen, policy));
        if (seen && !claim) return undefined;
      } catch (error) {
        this.goOnWithout(slot, policy, error);
      }
      flight.replaces = claim?.replaces;
      this.flights.start(flight);
      const loaded = this.pack(slot, await this.run(request, claim));
      const { entry } = await this.keep(claim, loaded);
      // `resultTags` is not asked about a result that is not to be stored.
      const tags = loaded.storable || !policy.resultTags ? loaded.policy.tags : undefined;
      outcome = { kind: 'loaded', payload: loaded.payload, tags, stamp: entry };
      return loaded;
    } catch (error) {
      outcome = { kind: 'failed', error };
      throw error;
    } finally {
      this.flights.close(slot.key, flight, outcome);
    }
  }

  /** Loads for this caller only, and stores nothing. The value is still what a hit would give. */
  async alone(request: LoadRequest): Promise<Answer> {
    const loaded = await runLoader(request, this.store.clock);
    return this.store.values.transforms ? this.pack(request.slot, loaded) : loaded;
  }

  /** Runs a loader that changes the source, and leaves the slot with its result or with nothing. */
  async put(request: LoadRequest, mayStore: boolean): Promise<unknown> {
    const { slot, policy } = request;
    const seizing = mayStore ? this.leases.seize(slot, policy) : undefined;
    const claim = await seizing?.catch((error: unknown) => this.goOnWithout(slot, policy, error));
    let isOutdated = false;
    const loader: Loader = async (context) => {
      try {
        const value = await request.loader(context);
        isOutdated = true;
        return value;
      } finally {
        // Past its timeout the lease is gone, and yet it may have changed the source since.
        if (context.signal.aborted) await this.store.invalidate(slot.key);
      }
    };
    try {
      const loaded = await this.run({ slot, policy, loader }, claim);
      const packed = mayStore ? this.pack(slot, loaded) : loaded;
      isOutdated = !(await this.keep(claim, packed)).stored;
      return packed.value;
    } finally {
      // Whoever overtook this call may have stored what the source held before it.
      if (isOutdated) await this.store.invalidate(slot.key);
    }
  }

  /** For a failure that reaches no caller, since the caller got an old value. */
  reportUnseen({ slot, policy }: LoadRequest, error: unknown): void {
    const { reporter } = this.store.settings;
    reporter.emit('error', { error, store: this.store.name, key: slot.key });
    reporter.warnOnce(
      `reload ${policy.owner || slot.scopes[1]}`,
      `A reload of ${quote(slot.key)} failed, and the old value was served: ${messageOf(error)}`,
    );
  }

  private async run(request: LoadRequest, claim: Claim | undefined): Promise<Loaded> {
    try {
      return await runLoader(request, this.store.clock);
    } catch (error) {
      if (claim) await this.leases.release(claim);
      throw error;
    }
  }

  private pack(slot: Slot, loaded: Loaded): Packed {
    const { values } = this.store;
    if (loaded.value === NOT_FOUND || !loaded.shareable) return loaded;
    try {
      const payload = values.pack(slot.key, loaded.value);
      return { ...loaded, payload, value: values.transforms ? payload.read() : loaded.value };
    } catch (error) {
      if (loaded.storable) this.reportRefusal(slot, loaded.policy, error as SerializationError);
      return loaded;
    }
  }

  private async keep(
    claim: Claim | undefined,
    { policy, storable, payload }: Packed,
  ): Promise<Filled> {
    if (!claim) return NOT_STORED;
    if (!storable || !payload) return this.leases.vacate(claim);
    try {
      return await this.leases.fill(claim, payload, policy);
    } catch (error) {
      return this.goOnWithout(claim.slot, policy, error) ?? NOT_STORED;
    }
  }

  /** A record that the store would not take is no reason to fail the caller. */
  private goOnWithout(slot: Slot, policy: Policy, error: unknown): undefined {
    if (!(error instanceof SerializationError)) return this.store.bypassAt(slot, error);
    this.reportRefusal(slot, policy, error);
    return undefined;
  }

  private reportRefusal(slot: Slot, { owner }: Policy, error: SerializationError): void {
    const { reporter } = this.store.settings;
    if (slot.meter) slot.meter.counts.errors++;
    reporter.emit('error', { error, store: this.store.name, key: slot.key });
    // The place in the value differs from call to call, while the mistake is the same.
    const topic = `${owner || slot.scopes[1]} ${error.message.replace(/^.*?: it is /, '')}`;
    const source = owner || `the loader of ${quote(slot.key)}`;
    reporter.warnOnce(
      topic,
      `The result of ${source} was returned but not cached. ${error.message}`,
    );
  }
}
