import { checkKey } from '../../core/checks/keys.js';
import type { Slot } from '../../core/engine/key-space.js';
import type { Policy } from '../../core/engine/policy.js';
import type { PoolHandle } from '../../core/pools/pool-handle.js';
import { checkVerdict } from '../../nest/interceptors/check-verdict.js';
import { namesIn } from './header-lists.js';
import type { PlatformRequest, PlatformResponse } from './platform.js';
import { responseKey } from './response-key.js';
import { policyOfRequest, type RoutePlan } from './route-plan.js';

/** Where and how the response to one request is stored. */
export interface RequestPlan {
  readonly route: RoutePlan;
  readonly pool: PoolHandle;
  readonly slot: Slot;
  readonly policy: Policy;
  /** True if the entry is neither one user's nor public, and so is for callers without credentials. */
  readonly isForAnonymous: boolean;
  /** True if the request may take an entry, but its own response is not fit to be one. */
  readonly onlyReads: boolean;
}

/** `undefined` if the request bypasses the cache. */
export function planRequest(
  route: RoutePlan,
  request: PlatformRequest,
  response: PlatformResponse,
): RequestPlan | undefined {
  const { options } = route;
  if (hasBody(request)) return undefined;
  if (options.when && !checkVerdict(options.when(request), route.name)) return undefined;
  const given = options.user?.(request) ?? '';
  const user = given === '' ? undefined : checkKey(given, 'user');
  const isForAnonymous = user === undefined && !options.public;
  if (isForAnonymous && hasCredentials(request)) return undefined;
  const { namespace } = options;
  const pool =
    namespace === undefined
      ? route.pool
      : route.pool.namespace(typeof namespace === 'function' ? namespace(request) : namespace);
  const slot = pool.slot(responseKey(route, request, user, namesIn(response.getHeader('vary'))));
  // A handler that can tell HEAD from GET may leave out the body, which GET would then be served.
  const onlyReads = request.method === 'HEAD' && route.servesGet && route.seesRequest;
  let policy = policyOfRequest(route, request);
  // A reload that stores nothing would only remove the entry.
  if (onlyReads) policy = { ...policy, refreshAhead: 0, staleWhileRevalidate: 0 };
  return { route, pool, slot, policy, isForAnonymous, onlyReads };
}

export function hasCredentials({ headers, user, raw }: PlatformRequest): boolean {
  return !!(headers.authorization || headers.cookie) || (user ?? raw?.user ?? false) !== false;
}

/** The handler can read it, and the key does not cover it. */
function hasBody({ headers }: PlatformRequest): boolean {
  return Number(headers['content-length']) > 0 || headers['transfer-encoding'] !== undefined;
}
