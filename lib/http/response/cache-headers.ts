import { answerConditionally } from './conditional.js';
import { itemsOf, namesIn } from './header-lists.js';
import {
  type PlatformRequest,
  type PlatformResponse,
  rawOf,
  setHeader,
  setsCookie,
} from './platform.js';
import type { RoutePlan } from './route-plan.js';

const FOR_SHARED_CACHES = /^(?:public|s-maxage=.*)$/i;

export function addVary(response: PlatformResponse, names: readonly string[]): void {
  if (names.length === 0) return;
  const header = response.getHeader('vary');
  const present = namesIn(header);
  const missing = names.filter((name) => !present.includes(name.toLowerCase()));
  if (missing.length === 0 || present.includes('*')) return;
  setHeader(response, 'Vary', [...itemsOf(header), ...missing].join(', '));
}

/** Adds what goes with every successful response that passed through the cache. */
export function addCacheHeaders(
  route: RoutePlan,
  request: PlatformRequest,
  response: PlatformResponse,
  source: 'HIT' | 'MISS',
): void {
  setHeader(response, 'X-Cache', source);
  addVary(response, route.vary);
  // No invalidation reaches a browser or a CDN, so by default they must ask again each time.
  if (response.getHeader('cache-control') === undefined)
    setHeader(response, 'Cache-Control', 'no-cache');
  if (route.options.user || setsCookie(response)) makePrivate(response);
  answerConditionally(request, response);
}

/** A route with `user` cannot offer a response to a CDN, even one that Hoard itself passes by. */
export function keepFromSharedCaches(route: RoutePlan, response: PlatformResponse): void {
  if (route.options.user && !rawOf(response).headersSent) makePrivate(response);
}

function makePrivate(response: PlatformResponse): void {
  const own = response.getHeader('cache-control');
  if (own === undefined) return;
  const kept = itemsOf(own).filter((item) => !FOR_SHARED_CACHES.test(item));
  const isCovered = kept.some((item) => /^(?:private|no-store)$/i.test(item));
  setHeader(response, 'Cache-Control', [...(isCovered ? [] : ['private']), ...kept].join(', '));
}
