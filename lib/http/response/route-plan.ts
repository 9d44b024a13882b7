import { quote } from '../../core/checks/describe.js';
import { isContextual } from '../../core/engine/contextual.js';
import type { Policy } from '../../core/engine/policy.js';
import { ConfigurationError } from '../../core/errors.js';
import { handleOf } from '../../core/pools/abstract-pool.js';
import type { CacheManager } from '../../core/pools/cache-manager.js';
import { withOptions } from '../../core/pools/entry-options.js';
import type { PoolHandle } from '../../core/pools/pool-handle.js';
import { naming } from '../../nest/decorators/decorator-errors.js';
import { fixedPolicy } from '../../nest/interceptors/fixed-policy.js';
import { itemsOf } from './header-lists.js';
import { type Named, type NestRoute, nestRouteOf } from './nest-route.js';
import type { CacheResponseOptions, HttpRequest } from './response-options.js';
import { type CacheMark, markOn, NO_CACHE } from './route-marks.js';

/** How one route is cached: all that no request changes. */
export interface RoutePlan extends NestRoute {
  /** The nearest `@CacheResponse`, if any. */
  readonly mark: CacheMark | undefined;
  readonly options: CacheResponseOptions;
  readonly pool: PoolHandle;
  readonly policy: Policy;
  /** The options of each `@CacheResponse` over the route, since their tags add up. */
  readonly levels: readonly CacheResponseOptions[];
  /** Tells the route from one of the same name in another module. */
  readonly id: string;
  /** Which kinds of body it has answered with so far. */
  readonly bodies: { streams: boolean; values: boolean };
}

/** `undefined` for a route that is never cached. */
export function planRoute(
  manager: CacheManager,
  type: Named,
  handler: Named,
): RoutePlan | undefined {
  const [outer, own] = [markOn(type), markOn(handler)];
  if (Reflect.getMetadata(NO_CACHE, handler)) return undefined;
  if (Reflect.getMetadata(NO_CACHE, type) && !own) return undefined;
  const route = nestRouteOf(type, handler);
  if (!route.returnsItsBody) return undefined;
  const levels = [outer, own].flatMap((mark) => (mark ? [mark.options] : []));
  const options = levels.reduce(overlay, {});
  const pool = naming(`@CacheResponse on ${route.name}`, () => poolOf(manager, options, route));
  const policy = levels.reduce((base, level) => fixedPolicy(base, level), pool.policy);
  const vary = itemsOf([...route.vary, ...levels.flatMap((level) => level.vary ?? [])]);
  return {
    ...route,
    id: `${route.name} ${route.path}`,
    vary: [...new Map(vary.map((name) => [name.toLowerCase(), name])).values()],
    bodies: { streams: false, values: false },
    mark: own ?? outer,
    options,
    levels,
    pool,
    // A pool's `whileLoading` is a value, and no response.
    policy: { ...policy, whileLoading: undefined, owner: route.name },
  };
}

export function policyOfRequest(route: RoutePlan, request: HttpRequest): Policy {
  let { policy } = route;
  const { ttl } = route.options;
  if (typeof ttl === 'function') policy = withOptions(policy, { ttl: ttl(request) });
  for (const { tags } of route.levels) {
    if (typeof tags === 'function') policy = withOptions(policy, { tags: tags(request) });
  }
  return policy;
}

/** `user` and `public` answer one question, so a route that gives either replaces both. */
function overlay(base: CacheResponseOptions, given: CacheResponseOptions): CacheResponseOptions {
  const set = Object.entries(given).filter(([, value]) => value !== undefined);
  const audience = given.user || given.public ? { user: undefined, public: undefined } : {};
  return { ...base, ...audience, ...Object.fromEntries(set) };
}

function poolOf(manager: CacheManager, { pool }: CacheResponseOptions, route: Named): PoolHandle {
  const handle = handleOf(manager.getPool(pool));
  const { recipe } = handle.state.engine.store;
  if (!isContextual(recipe)) return handle.forMethod(route.name);
  throw new ConfigurationError(
    `The pool ${quote(handle.state.name)} lives in a ${recipe.name}, which takes no entry once the ` +
      'response is out. Give it another pool, and "user" for a response of each user.',
  );
}
