import type { Clock } from '../clock.js';
import type { Payload } from '../values/payload.js';
import type { Stamp } from './records.js';
import { UnderWay } from './under-way.js';

/** How a load ended, for the callers that shared it. */
export type Outcome =
  | { readonly kind: 'unclaimed' }
  | { readonly kind: 'failed'; readonly error: unknown }
  | {
      readonly kind: 'loaded';
      /** Unset if the value cannot be copied for others. */
      readonly payload: Payload | undefined;
      /** Unset if the value may have tags that nobody worked out. */
      readonly tags: readonly string[] | undefined;
      /** Unset if no tokens vouch for the value. */
      readonly stamp: Stamp | undefined;
    };

/** A load that is running in this process, or about to. */
export class Flight {
  /** The id of the record in whose place its value will go. */
  replaces: string | undefined;
  /** When its loader started, by {@link Flights.moment}. */
  startedAt = Infinity;
  settle!: (outcome: Outcome) => void;
  readonly outcome = new Promise<Outcome>((resolve) => (this.settle = resolve));

  constructor(readonly owner: string) {}

  /** A load that starts after a caller arrived has seen every change that the caller must see. */
  startsAfter(arrival: number): boolean {
    return this.startedAt > arrival;
  }
}

/** The newest load of each key. */
export class Flights {
  /** Counts the loaders started, which orders them against callers without a clock. */
  moment = 0;
  private readonly byKey: UnderWay<Flight>;

  constructor(clock: Clock) {
    this.byKey = new UnderWay(clock);
  }

  get(key: string): Flight | undefined {
    return this.byKey.get(key);
  }

  open(key: string, owner: string): Flight {
    const flight = new Flight(owner);
    this.byKey.set(key, flight);
    return flight;
  }

  start(flight: Flight): void {
    flight.startedAt = ++this.moment;
  }

  close(key: string, flight: Flight, outcome: Outcome): void {
    this.byKey.delete(key, flight);
    flight.settle(outcome);
  }
}
