import { StreamableFile } from '@nestjs/common';
import { quote } from '../../core/checks/describe.js';
import { namesIn } from './header-lists.js';
import {
  isSuccess,
  NOT_MODIFIED,
  type PlatformRequest,
  type ResponseHead,
  sessionOf,
} from './platform.js';
import { hasCredentials, type RequestPlan } from './request-plan.js';

/** Which responses may be stored, and so be shared with the requests that wait for them. */

const PARTIAL_CONTENT = 206;

export function isStream(body: unknown): boolean {
  if (typeof body !== 'object' || body === null) return false;
  return (
    body instanceof StreamableFile ||
    Symbol.asyncIterator in body ||
    typeof (body as { pipe?: unknown }).pipe === 'function' ||
    Object.prototype.toString.call(body) === '[object Response]'
  );
}

/** Judges the head as the handler left it. */
export function allowsStoring(
  plan: RequestPlan,
  request: PlatformRequest,
  before: ResponseHead,
  head: ResponseHead,
): boolean {
  if (!isSuccess(head.status) || head.status === PARTIAL_CONTENT || isPersonal(head)) return false;
  const isPrivate = namesIn(head.headers['cache-control']).includes('private');
  if (plan.isForAnonymous && (isPrivate || gainedUser(plan, request))) return false;
  return keyCoversVary(plan, before, head);
}

/** Judges the head that went out. Without one, nothing says whether a session would set a cookie. */
export function allowsStoringOnceSent(
  request: PlatformRequest,
  sent: ResponseHead | undefined,
  isHandlers: boolean,
): boolean {
  if (!sent) return sessionOf(request) === undefined;
  const succeeded = isSuccess(sent.status) || sent.status === NOT_MODIFIED;
  return !isPersonal(sent) && (succeeded || !isHandlers);
}

function isPersonal({ setsCookie, headers }: ResponseHead): boolean {
  return setsCookie || namesIn(headers['cache-control']).includes('no-store');
}

/** The request came without credentials, but a pipe, an interceptor or the handler found a user. */
function gainedUser({ route, pool }: RequestPlan, request: PlatformRequest): boolean {
  if (!hasCredentials(request)) return false;
  pool.state.stores.settings.reporter.warnOnce(
    `user ${route.id}`,
    `The response of ${route.name} was sent but not cached: request.user was set after the cache ` +
      'was asked, so that user can get the response of anonymous callers. Set it in a guard.',
  );
  return true;
}

function keyCoversVary(
  { route, pool }: RequestPlan,
  before: ResponseHead,
  head: ResponseHead,
): boolean {
  const names = namesIn(head.headers.vary);
  if (names.includes('*')) return false;
  const covered = namesIn(before.headers.vary);
  const missing = names.find((name) => !covered.includes(name));
  if (missing === undefined) return true;
  pool.state.stores.settings.reporter.warnOnce(
    `vary ${route.id}`,
    `The response of ${route.name} was sent but not cached: it varies by ${quote(missing)}, ` +
      'which its key does not cover. Add that to the "vary" option of @CacheResponse.',
  );
  return false;
}
