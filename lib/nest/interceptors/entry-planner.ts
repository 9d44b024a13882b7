import type { Slot } from '../../core/engine/key-space.js';
import type { Loader } from '../../core/engine/load.js';
import type { Policy } from '../../core/engine/policy.js';
import { handleOf } from '../../core/pools/abstract-pool.js';
import type { CacheManager } from '../../core/pools/cache-manager.js';
import { callLoader } from '../../core/pools/call-loader.js';
import { type EntryOptions, withOptions } from '../../core/pools/entry-options.js';
import type { PoolHandle } from '../../core/pools/pool-handle.js';
import { argumentKey } from '../../core/values/argument-key.js';
import { fixedPolicy } from './fixed-policy.js';
import type { CachedMethod, MethodCall } from './method-call.js';
import { namespaceFor, optionFor, tagsOfResult, verdictsOn } from './method-call.js';
import { ownerOf } from './owners.js';

interface EntryPlan {
  readonly pool: PoolHandle;
  readonly slot: Slot;
  readonly loader: Loader;
  readonly policy: Policy;
}

interface MethodPlan extends Omit<EntryPlan, 'slot' | 'loader'> {
  /** True if some entry option is a function, so that each call has a policy of its own. */
  readonly varies: boolean;
}

/** Works out where and how a call's result is stored. What no call changes is worked out once. */
export class EntryPlanner {
  private readonly plans = new WeakMap<CachedMethod, MethodPlan>();

  /** Where `claimsEntries`, another method takes what this one stored for a miss. */
  constructor(
    private readonly manager: CacheManager,
    private readonly claimsEntries: boolean,
  ) {}

  plan(call: MethodCall, next: () => Promise<unknown>): EntryPlan {
    const plan = this.plans.get(call.method) ?? this.planMethod(call);
    const pool = namespaceFor(call, plan.pool);
    const policy = plan.varies ? policyOfCall(plan.policy, call) : plan.policy;
    const slot = slotOf(call, pool);
    const hasSameKey = (): boolean => slotOf(call, namespaceFor(call, plan.pool)).key === slot.key;
    return { pool, slot, policy, loader: callLoader(call.args, hasSameKey, next) };
  }

  private planMethod(call: MethodCall): MethodPlan {
    const { options } = call.method;
    const pool = handleOf(this.manager.getPool(options.pool)).forMethod(call.method.name);
    const owner = this.claimsEntries ? ownerOf(this.manager, call) : '';
    const policy = { ...fixedPolicy(pool.policy, options), owner };
    const varies = [options.ttl, options.tags, options.resultTags, options.unless].some(isFunction);
    const plan = { pool, policy, varies };
    this.plans.set(call.method, plan);
    return plan;
  }
}

function slotOf(call: MethodCall, pool: PoolHandle): Slot {
  const { name, options } = call.method;
  if (options.key !== undefined) return pool.slot(optionFor(call, options.key));
  return pool.slot(argumentKey(name, call.args, pool.engine.store.settings.classes));
}

function policyOfCall(base: Policy, call: MethodCall): Policy {
  const { ttl, tags, resultTags, unless } = call.method.options;
  return withOptions(base, {
    ttl: isFunction(ttl) ? optionFor(call, ttl) : undefined,
    tags: isFunction(tags) ? optionFor(call, tags) : undefined,
    resultTags: resultTags && ((result: unknown) => tagsOfResult(result, call)),
    unless: unless && ((result: unknown) => verdictsOn(result, call, unless).some(Boolean)),
  } as EntryOptions);
}

function isFunction(option: unknown): boolean {
  return typeof option === 'function';
}
