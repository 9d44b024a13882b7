import { within } from '../clock.js';
import { Depth } from '../figures/meter.js';
import type { Sample } from '../figures/sampler.js';
import type { Flight, Outcome } from './flights.js';
import type { Answer, Loads } from './loads.js';
import type { Polls } from './polls.js';
import type { Hit, Reader, Sighting } from './reader.js';
import { isStamped } from './records.js';
import type { Reloads, RememberRequest } from './reloads.js';
import type { Store } from './store.js';

export interface RememberParts {
  readonly store: Store;
  readonly reader: Reader;
  readonly loads: Loads;
  readonly reloads: Reloads;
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
  /** Set once the caller has the old value. A load of its own goes on, but it waits no further. */
  private answered: Answer | undefined;
  private sharedFailure = false;

  constructor(
    private readonly parts: RememberParts,
    private readonly request: RememberRequest,
  ) {
    this.arrival = parts.loads.flights.moment;
  }

  async run(sample: Sample | undefined): Promise<unknown> {
    const { store, reader, reloads } = this.parts;
    const { slot, policy } = this.request;
    const copy = store.hasSharedCopies && (await reader.findCopy(slot, policy.tags, policy.owner));
    if (copy) return this.serve(copy, Depth.middle, sample);
    let seen: Sighting | undefined;
    try {
      seen = await reader.lookAndCopy(slot, policy.tags);
    } catch (error) {
      store.bypassAt(slot, error);
    }
    const hit = seen && reader.hitIn(slot, seen, policy.owner);
    if (hit) return this.serve(hit, Depth.last, sample);
    const old =
      seen &&
      policy.staleWhileRevalidate > 0 &&
      reader.hitIn(slot, seen, policy.owner, policy.staleWhileRevalidate);
    if (old) {
      slot.meter?.hit(slot.key, Depth.last, sample, true);
      reloads.start(this.request);
      return old.value;
    }
    slot.meter?.miss(slot.key, sample);
    const loading = this.load(seen);
    return (await (this.fallbackIn(seen) ? this.orOldValue(loading) : loading)).value;
  }

  private serve(hit: Hit, depth: Depth, sample: Sample | undefined): unknown {
    const { slot } = this.request;
    slot.meter?.hit(slot.key, depth, sample);
    return this.parts.reloads.serve(this.request, hit);
  }

  private async load(first: Sighting | undefined): Promise<Answer> {
    for (let seen = first; ; this.round++) {
      const answer = await (seen ? this.onMiss(seen) : this.withoutStore());
      if (answer) return answer;
      seen = await this.look();
      const hit =
        seen && this.parts.reader.hitIn(this.request.slot, seen, this.request.policy.owner);
      if (this.answered) return this.answered;
      if (hit) return this.counted('sharedLoads', hit);
    }
  }

  /** The load's answer; or the old value, if the load fails or is slow and that still stands. */
  private async orOldValue(loading: Promise<Answer>): Promise<Answer> {
    const { store, loads } = this.parts;
    const { softTimeout } = this.request.policy;
    const timely = softTimeout < Infinity ? within(store.clock, softTimeout, loading) : loading;
    const answer = await timely.catch(() => undefined);
    if (answer) return answer;
    // It may have been invalidated while the load ran.
    this.answered = this.fallbackIn(await this.look());
    if (!this.answered) return loading;
    loading.catch(
      (error: unknown) => this.sharedFailure || loads.reportUnseen(this.request, error),
    );
    return this.counted('fallbacks', this.answered);
  }

  private counted(how: 'sharedLoads' | 'fallbacks', answer: Answer): Answer {
    const { meter } = this.request.slot;
    if (meter) meter.counts[how]++;
    return answer;
  }

  private look(): Promise<Sighting | undefined> {
    const { slot, policy } = this.request;
    return this.parts.reader.look(slot, policy.tags).catch(this.parts.store.bypass);
  }

  private fallbackIn(seen: Sighting | undefined): Answer | undefined {
    const { slot, policy } = this.request;
    if (!seen || policy.staleIfError === 0) return undefined;
    return this.parts.reader.hitIn(slot, seen, policy.owner, policy.staleIfError);
  }

  private async onMiss(seen: Sighting): Promise<Answer | undefined> {
    const { loads, reader } = this.parts;
    const { slot, policy } = this.request;
    const { record, current } = seen;
    const flight = loads.flights.get(slot.key);
    if (this.isOfAnotherMethod(flight)) return this.loadAlone();
    if (flight && this.mayShare(flight, seen)) return this.share(flight, seen);
    if (current && record?.kind === 'lease') {
      return record.awaitable ? this.pause() : this.loadAlone();
    }
    const reload = reader.liveIn(seen, policy.staleIfError) !== undefined && !reader.liveIn(seen);
    const answer = await loads.lead(this.request, seen, reload);
    return answer ?? (this.round < ROUNDS_WITHOUT_PAUSE ? undefined : this.pause());
  }

  /** Its value would be a miss, and that method may be the very one that made this call. */
  private isOfAnotherMethod(flight: Flight | undefined): boolean {
    const { owner } = this.request.policy;
    return !!flight?.owner && owner !== '' && flight.owner !== owner;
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
      if (this.isOfAnotherMethod(flight)) return this.loadAlone();
      if (flight.startsAfter(this.arrival)) {
        const answer = await this.share(flight, undefined);
        if (answer) return answer;
      } else if (!(await this.outcomeOf(flight))) {
        return this.stopWaiting();
      }
    }
  }

  private async share(flight: Flight, seen: Sighting | undefined): Promise<Answer | undefined> {
    const outcome = await this.outcomeOf(flight);
    if (!outcome) return this.stopWaiting();
    if (outcome.kind === 'unclaimed' || flight.owner !== this.request.policy.owner)
      return undefined;
    if (outcome.kind === 'failed') {
      this.sharedFailure = true;
      throw outcome.error;
    }
    if (!outcome.payload) return this.loadAlone();
    if (!flight.startsAfter(this.arrival) && !(await this.tagsHold(outcome, seen)))
      return undefined;
    try {
      return this.answered ?? this.counted('sharedLoads', { value: outcome.payload.read() });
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
    if (patience <= 0) return this.stopWaiting();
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
    if (this.answered || this.request.policy.whileLoading !== undefined) return 0;
    const now = this.parts.store.clock.now();
    return (this.waitingSince ??= now) + this.request.policy.maxWait - now;
  }

  private async stopWaiting(): Promise<Answer> {
    const { whileLoading } = this.request.policy;
    if (whileLoading === undefined) return this.loadAlone();
    return { value: this.parts.store.values.copy(whileLoading) };
  }

  private async loadAlone(): Promise<Answer> {
    return this.answered ?? this.parts.loads.alone(this.request);
  }
}
