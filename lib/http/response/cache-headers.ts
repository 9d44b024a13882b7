import { answerConditionally } from './conditional.js';
import { itemsOf, namesIn } from './header-lists.js';
import { type PlatformRequest, type PlatformResponse, setHeader, setsCookie } from './platform.js';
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
  setCacheControl(response, route.options.user !== undefined || setsCookie(response));
  answerConditionally(request, response);
}

/**
 * No invalidation reaches a browser or a CDN, so by default they must ask again each time. A route
 * may say otherwise, but cannot offer one user's response to a shared cache.
 */
function setCacheControl(response: PlatformResponse, isPrivate: boolean): void {
  const own = response.getHeader('cache-control');
  if (own === undefined) {
    setHeader(response, 'Cache-Control', isPrivate ? 'private, no-cache' : 'no-cache');
  } else if (isPrivate) {
    const kept = itemsOf(own).filter((item) => !FOR_SHARED_CACHES.test(item));
    const isCovered = kept.some((item) => /^(?:private|no-store)$/i.test(item));
    setHeader(response, 'Cache-Control', [...(isCovered ? [] : ['private']), ...kept].join(', '));
  }
}
