import { within } from '../clock.js';
import type { Flight, Outcome } from './flights.js';
import { runLoader } from './load.js';
import type { Answer, LoadRequest, Loads } from './loads.js';
import type { Polls } from './polls.js';
import type { Reader, Sighting } from './reader.js';
import { isStamped } from './records.js';
import type { Store } from './store.js';

export interface RememberRequest extends LoadRequest {
  /** Told when the call begins and ends waiting for another caller's load. */
  readonly onWait?: (waiting: boolean) => void;
}

export interface RememberParts {
  readonly store: Store;
  readonly reader: Reader;
  readonly loads: Loads;
  readonly polls: Polls;
}

/** A lost race is usually over by the next look, so the first few need no pause. */
const ROUNDS_WITHOUT_PAUSE = 2;

/**
 * One call of `remember`. Each round looks at the slot and then takes the hit, shares a load of
 * this process, waits for another process's, or leads a new one. `undefined` from a step means
 * another round; `maxWait` bounds them.
 */
export class Remembering {
  private readonly arrival: number;
  private round = 0;
  private waitingSince: number | undefined;

  constructor(
    private readonly parts: RememberParts,
    private readonly request: RememberRequest,
  ) {
    this.arrival = parts.loads.flights.moment;
  }

  async run(): Promise<unknown> {
    const { store, reader } = this.parts;
    const { slot, policy } = this.request;
    for (; ; this.round++) {
      const seen = await reader.look(slot, policy.tags).catch(store.bypass);
      const answer = seen
        ? (reader.hitIn(slot, seen, policy.owner) ?? (await this.onMiss(seen)))
        : await this.withoutStore();
      if (answer) return answer.value;
    }
  }

  private async onMiss(seen: Sighting): Promise<Answer | undefined> {
    const { record, current } = seen;
    const flight = this.parts.loads.flights.get(this.request.slot.key);
    if (flight && this.mayShare(flight, seen)) return this.share(flight, seen);
    if (current && record?.kind === 'lease') {
      return record.awaitable ? this.pause() : this.loadAlone();
    }
    const answer = await this.parts.loads.lead(this.request, seen);
    return answer ?? (this.round < ROUNDS_WITHOUT_PAUSE ? undefined : this.pause());
  }

  /** Rule 3: an earlier load is good only if this caller's own read shows it still stands. */
  private mayShare(flight: Flight, { record, current }: Sighting): boolean {
    return flight.startsAfter(this.arrival) || (current && flight.replaces === record?.id);
  }

  /** With nothing to vouch for a running load, a caller waits for it and shares the next one. */
  private async withoutStore(): Promise<Answer | undefined> {
    for (;;) {
      const flight = this.parts.loads.flights.get(this.request.slot.key);
      if (!flight) return this.parts.loads.lead(this.request, undefined);
      if (flight.startsAfter(this.arrival)) {
        const answer = await this.share(flight, undefined);
        if (answer) return answer;
      } else if (!(await this.outcomeOf(flight))) {
        return this.loadAlone();
      }
    }
  }

  private async share(flight: Flight, seen: Sighting | undefined): Promise<Answer | undefined> {
    const outcome = await this.outcomeOf(flight);
    if (!outcome) return this.loadAlone();
    if (outcome.kind === 'unclaimed' || flight.owner !== this.request.policy.owner)
      return undefined;
    if (outcome.kind === 'failed') throw outcome.error;
    if (!outcome.payload) return this.loadAlone();
    if (!flight.startsAfter(this.arrival) && !(await this.tagsHold(outcome, seen)))
      return undefined;
    try {
      return { value: outcome.payload.read() };
    } catch {
      return this.loadAlone();
    }
  }

  /** Rule 5: the caller's own read did not cover the tags that the load found on its way. */
  private async tagsHold(
    { tags, stamp }: Extract<Outcome, { kind: 'loaded' }>,
    seen: Sighting | undefined,
  ): Promise<boolean> {
    const checked = new Set(isStamped(seen?.record) ? seen.record.tags : []);
    if (tags?.every((tag) => checked.has(tag))) return true;
    const { reader, store } = this.parts;
    return !!stamp && !!(await reader.stillHolds(this.request.slot, stamp).catch(store.bypass));
  }

  /** `undefined` if the caller's patience ran out first. */
  private async outcomeOf(flight: Flight): Promise<Outcome | undefined> {
    const patience = this.patience();
    if (patience <= 0) return undefined;
    return this.waitFor(within(this.parts.store.clock, patience, flight.outcome));
  }

  private async pause(): Promise<Answer | undefined> {
    const patience = this.patience();
    if (patience <= 0) return this.loadAlone();
    if (this.round < ROUNDS_WITHOUT_PAUSE) return undefined;
    const round = this.round - ROUNDS_WITHOUT_PAUSE;
    await this.waitFor(this.parts.polls.pause(this.request.slot.key, round, patience));
    return undefined;
  }

  private async waitFor<T>(event: Promise<T>): Promise<T> {
    this.request.onWait?.(true);
    const result = await event;
    this.request.onWait?.(false);
    return result;
  }

  private patience(): number {
    const now = this.parts.store.clock.now();
    return (this.waitingSince ??= now) + this.request.policy.maxWait - now;
  }

  private loadAlone(): Promise<Answer> {
    return runLoader(this.request.loader, this.request.policy);
  }
}
