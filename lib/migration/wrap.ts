import { checkType } from '../core/checks/options.js';
import type { Loader } from '../core/engine/load.js';
import { handleOf } from '../core/pools/abstract-pool.js';
import { policyFor } from '../core/pools/entry-options.js';
import type { Milliseconds, WrapOptions } from './cache-manager-adapter.js';
import { type ForeignEntries, fromStored, poolKeyOf, toStored } from './foreign-entries.js';
import { refreshAheadOf, ttlOf } from './milliseconds.js';

interface WrapCall extends WrapOptions<unknown> {
  readonly key: string;
  readonly load: () => unknown;
  /** Told once a value that this call loaded has gone to the store. */
  readonly onLoaded: (value: unknown) => void;
  /** Told how a reload in the background ended: with the new value, or the old one and an error. */
  readonly onRefreshed: (outcome: { value: unknown; error?: unknown }) => void;
}

/** cache-manager's `wrap` as a `remember`, whose `refreshAhead` is the `refreshThreshold`. */
export async function wrap(entries: ForeignEntries, call: WrapCall): Promise<unknown> {
  const { key, ttl, refreshThreshold } = call;
  checkType('loader', call.load ?? null, 'function');
  const pool = handleOf(entries.pool);
  const slot = pool.slot(poolKeyOf(key));
  // A bad lifetime is an error on a hit too, and before the loader has done its work.
  if (typeof ttl !== 'function') ttlOf(ttl);
  const threshold =
    typeof refreshThreshold === 'function'
      ? await thresholdFor(entries, key, refreshThreshold)
      : refreshThreshold;
  const policy = policyFor(pool.policy, { refreshAhead: refreshAheadOf(threshold) }, 'wrap');

  const own = new Attempt(call);
  const forReload = () => {
    const reload = new Attempt(call);
    const leave = () => void served.then(reload.reportRefresh, () => undefined);
    return { loader: reload.loader, leave };
  };
  const served: Promise<unknown> = pool
    .remember(slot, own.loader, policy, { forReload })
    .then((stored) => fromStored(key, stored));
  const value = await served;
  if (own.outcome && 'value' in own.outcome) call.onLoaded(value);
  return value;
}

/** One use of the caller's function, which the engine may or may not come to need. */
class Attempt {
  outcome: { value: unknown } | { error: unknown } | undefined;

  constructor(private readonly call: WrapCall) {}

  readonly loader: Loader = async ({ setTtl, skip }) => {
    const { key, load, ttl } = this.call;
    try {
      const value = await load();
      const lifetime = ttlOf(resolve(ttl, value));
      if (lifetime !== undefined) setTtl(lifetime);
      if (value === undefined) skip();
      this.outcome = { value };
      return toStored(key, value);
    } catch (error) {
      this.outcome = { error };
      throw error;
    }
  };

  readonly reportRefresh = (oldValue: unknown): void => {
    const { outcome, call } = this;
    if (!outcome) return;
    if ('value' in outcome) call.onLoaded(outcome.value);
    call.onRefreshed({ value: oldValue, ...outcome });
  };
}

async function thresholdFor(
  entries: ForeignEntries,
  key: string,
  refreshThreshold: (value: unknown) => number,
): Promise<number | undefined> {
  const cached = await entries.get(key);
  return cached === undefined ? undefined : refreshThreshold(cached);
}

function resolve(milliseconds: Milliseconds<unknown> | undefined, value: unknown): unknown {
  return typeof milliseconds === 'function' ? milliseconds(value) : milliseconds;
}
