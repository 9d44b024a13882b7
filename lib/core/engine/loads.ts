import { quote } from '../checks/describe.js';
import { SerializationError } from '../errors.js';
import type { Payload } from '../values/payload.js';
import { Flights, type Outcome } from './flights.js';
import type { Slot } from './key-space.js';
import type { Claim, Filled, Leases } from './leases.js';
import { type Loaded, type Loader, NOT_FOUND, runLoader } from './load.js';
import type { Policy } from './policy.js';
import type { Sighting } from './reader.js';
import type { Store } from './store.js';

export interface LoadRequest {
  readonly slot: Slot;
  readonly loader: Loader;
  readonly policy: Policy;
}

/** A value for the caller, boxed because it may be `undefined`. */
export interface Answer {
  readonly value: unknown;
}

const NOT_STORED: Filled = { stored: false };

/** Runs loaders under a lease, and stores what they return. */
export class Loads {
  readonly flights = new Flights();

  constructor(
    private readonly store: Store,
    private readonly leases: Leases,
  ) {}

  /**
   * Loads for this caller and for those that join it. Resolves to `undefined`, without loading, if
   * the slot no longer holds what was `seen`. With no sighting the store is down, and is left out.
   */
  async lead(request: LoadRequest, seen: Sighting | undefined): Promise<Answer | undefined> {
    const { slot, policy } = request;
    const flight = this.flights.open(slot.key, policy.owner);
    let outcome: Outcome = { kind: 'unclaimed' };
    try {
      let claim: Claim | undefined;
      try {
        claim = seen && (await this.leases.claim(slot, seen, policy));
        if (seen && !claim) return undefined;
      } catch (error) {
        this.store.bypass(error);
      }
      flight.replaces = claim?.lease.id;
      this.flights.start(flight);
      const loaded = await this.run(request, claim);
      const payload = this.pack(slot, loaded);
      const { entry } = await this.keep(claim, loaded, payload);
      // `resultTags` is not asked about a result that is not to be stored.
      const tags = loaded.storable || !policy.resultTags ? loaded.policy.tags : undefined;
      outcome = { kind: 'loaded', payload, tags, stamp: entry };
      return loaded;
    } catch (error) {
      outcome = { kind: 'failed', error };
      throw error;
    } finally {
      this.flights.close(slot.key, flight, outcome);
    }
  }

  /** Runs a loader that changes the source, and leaves the slot with its result or with nothing. */
  async put(request: LoadRequest): Promise<unknown> {
    const { slot, policy } = request;
    const claim = await this.leases.seize(slot, policy).catch(this.store.bypass);
    const loaded = await this.run(request, claim);
    let stored = false;
    try {
      ({ stored } = await this.keep(claim, loaded, this.pack(slot, loaded)));
    } finally {
      // Whoever overtook this call may have stored what the source held before it.
      if (!stored) await this.store.invalidate(slot.key);
    }
    return loaded.value;
  }

  private async run({ loader, policy }: LoadRequest, claim: Claim | undefined): Promise<Loaded> {
    try {
      return await runLoader(loader, policy);
    } catch (error) {
      if (claim) await this.leases.release(claim);
      throw error;
    }
  }

  private pack(slot: Slot, { value, policy, storable }: Loaded): Payload | undefined {
    if (value === NOT_FOUND) return undefined;
    try {
      return this.store.values.pack(slot.key, value);
    } catch (error) {
      if (storable) this.reportRefusal(slot, policy, error as SerializationError);
      return undefined;
    }
  }

  private async keep(
    claim: Claim | undefined,
    { policy, storable }: Loaded,
    payload: Payload | undefined,
  ): Promise<Filled> {
    if (!claim) return NOT_STORED;
    if (!storable || !payload) return this.leases.release(claim).then(() => NOT_STORED);
    try {
      return await this.leases.fill(claim, payload, policy);
    } catch (error) {
      if (error instanceof SerializationError) this.reportRefusal(claim.slot, policy, error);
      else this.store.bypass(error);
      return NOT_STORED;
    }
  }

  private reportRefusal(slot: Slot, { owner }: Policy, error: SerializationError): void {
    const { reporter } = this.store.settings;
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
