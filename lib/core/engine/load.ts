import { parseTtl, type Ttl } from '../checks/durations.js';
import { mergeTags, type Tags } from '../checks/keys.js';
import type { Clock } from '../clock.js';
import { LoadTimeoutError } from '../errors.js';
import type { Slot } from './key-space.js';
import type { Policy } from './policy.js';

/** What a loader can do about the value that it is loading. */
export interface LoadContext {
  /** Aborted when the load's `timeout` passes. */
  readonly signal: AbortSignal;
  /** Gives this value a lifetime of its own. */
  readonly setTtl: (ttl: Ttl) => void;
  readonly addTags: (tags: Tags) => void;
  /** Returns the value without storing it. */
  readonly skip: () => void;
}

export type Loader<V = unknown> = (context: LoadContext) => V | PromiseLike<V>;

export interface LoadRequest {
  readonly slot: Slot;
  readonly loader: Loader;
  readonly policy: Policy;
}

export interface Loaded {
  readonly value: unknown;
  /** The call's policy, with the lifetime and the tags that the load settled on. */
  readonly policy: Policy;
  readonly storable: boolean;
  /** False if the value is good only for the caller whose loader made it. */
  readonly shareable: boolean;
}

/** Stands for a key that a batch loader left out of its result. */
export const NOT_FOUND = Symbol('not found');

class Load implements LoadContext {
  skipped = false;
  shareable = true;
  private controller: AbortController | undefined;

  constructor(public policy: Policy) {}

  get signal(): AbortSignal {
    return (this.controller ??= new AbortController()).signal;
  }

  readonly setTtl = (ttl: Ttl): void => {
    if (ttl !== undefined) this.policy = { ...this.policy, ttl: parseTtl(ttl) };
  };

  readonly addTags = (tags: Tags): void => {
    if (tags === undefined) return;
    this.policy = { ...this.policy, tags: mergeTags(this.policy.tags, tags) };
  };

  readonly skip = (): void => {
    this.skipped = true;
  };

  async runWithin(loader: Loader, timeout: number, clock: Clock): Promise<unknown> {
    let cancel!: () => void;
    const timedOut = new Promise((_, reject) => {
      cancel = clock.after(timeout, () => {
        const error = new LoadTimeoutError(
          `The loader took longer than its "timeout" of ${timeout} ms. Raise it, or serve the ` +
            'old value with "staleIfError".',
        );
        reject(error);
        (this.controller ??= new AbortController()).abort(error);
      });
    });
    try {
      return await Promise.race([timedOut, loader(this)]);
    } finally {
      cancel();
    }
  }
}

/** Keeps a load's value from the store, and from the callers that are waiting for it. */
export function keepPrivate(context: LoadContext): void {
  context.skip();
  (context as Load).shareable = false;
}

export function policyOf(context: LoadContext): Policy {
  return (context as Load).policy;
}

/** Runs a loader and the options that look at its result. Their errors pass through as they are. */
export async function runLoader(
  { slot, loader, policy }: LoadRequest,
  clock: Clock,
): Promise<Loaded> {
  const load = new Load(policy);
  const startedAt = performance.now();
  let value: unknown;
  try {
    value = await (policy.timeout > 0
      ? load.runWithin(loader, policy.timeout, clock)
      : loader(load));
  } catch (error) {
    slot.meter?.load(slot.key, startedAt, false);
    throw error;
  }
  slot.meter?.load(slot.key, startedAt, true);
  const storable = value !== NOT_FOUND && !load.skipped && !policy.unless?.(value);
  if (storable && policy.resultTags) load.addTags(policy.resultTags(value) as Tags);
  return { value, policy: load.policy, storable, shareable: load.shareable };
}
