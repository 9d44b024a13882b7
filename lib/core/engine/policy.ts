import { endOf, type Lifetime } from '../checks/durations.js';
import type { Payload } from '../values/payload.js';
import { newRecordId } from './record-id.js';
import type { Entry, Stamp } from './records.js';

/** Entry options, checked and with the pool's defaults filled in. Durations are milliseconds. */
export interface Policy {
  readonly ttl: Lifetime;
  readonly tags: readonly string[];
  readonly resultTags: ((result: unknown) => unknown) | undefined;
  readonly unless: ((result: unknown) => unknown) | undefined;
  readonly jitter: number;
  readonly refreshAhead: number;
  readonly staleWhileRevalidate: number;
  readonly staleIfError: number;
  readonly softTimeout: number;
  readonly timeout: number;
  /** `undefined` means to wait. */
  readonly whileLoading: unknown;
  readonly maxWait: number;
  /** The cached method that is calling, or `''`. */
  readonly owner: string;
}

export type Timing = Pick<Entry, 'createdAt' | 'freshUntil' | 'expiresAt'>;

/** When an entry written `now` ends; `undefined` if it would be over before it began. */
export function timingOf(policy: Policy, now: number): Timing | undefined {
  let freshUntil = endOf(policy.ttl, now);
  if (freshUntil <= now) return undefined;
  if (policy.jitter > 0 && freshUntil < Infinity) {
    freshUntil -= Math.floor((freshUntil - now) * policy.jitter * Math.random());
  }
  const keptFor = Math.max(policy.staleWhileRevalidate, policy.staleIfError);
  return { createdAt: now, freshUntil, expiresAt: endOf(keptFor, freshUntil) };
}

export function newEntry(
  payload: Payload,
  { tags, tokens }: Stamp,
  { createdAt, freshUntil, expiresAt }: Timing,
  owner = '',
  kind: Entry['kind'] = 'entry',
): Entry {
  const id = newRecordId();
  return { kind, id, expiresAt, tags, tokens, createdAt, freshUntil, owner, payload };
}

/** True if a loader can still be running after its caller has been given an old value. */
export function mayOutlastCaller({
  refreshAhead,
  staleWhileRevalidate,
  softTimeout,
}: Policy): boolean {
  return refreshAhead > 0 || staleWhileRevalidate > 0 || softTimeout < Infinity;
}
