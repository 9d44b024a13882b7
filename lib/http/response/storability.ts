import { StreamableFile } from '@nestjs/common';
import { quote } from '../../core/checks/describe.js';
import { namesIn } from './header-lists.js';
import {
  isSuccess,
  type PlatformRequest,
  type PlatformResponse,
  type ResponseHead,
  sessionOf,
} from './platform.js';
import type { RequestPlan } from './request-plan.js';

/** Which responses may be stored, and so be shared with the requests that wait for them. */

const PARTIAL_CONTENT = 206;
const NOT_MODIFIED = 304;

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
  before: ResponseHead,
  head: ResponseHead,
): boolean {
  if (!isSuccess(head.status) || head.status === PARTIAL_CONTENT || isPersonal(head)) return false;
  const isPrivate = namesIn(head.headers['cache-control']).includes('private');
  if (isPrivate && plan.user === undefined && !plan.route.options.public) return false;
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

/** Gives a test for changes that a hit would not repeat: to the session, or to a template's locals. */
export function watchSideEffects(
  request: PlatformRequest,
  response: PlatformResponse,
): () => boolean {
  const state = (): unknown[] => [
    sessionText(request),
    ...Object.entries(response.locals ?? {}).flat(),
  ];
  const before = state();
  return () => {
    const now = state();
    return now.length !== before.length || now.some((part, at) => !Object.is(part, before[at]));
  };
}

function isPersonal({ setsCookie, headers }: ResponseHead): boolean {
  return setsCookie || namesIn(headers['cache-control']).includes('no-store');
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

/** Without the cookie, whose expiry moves with every request. Unreadable counts as changed. */
function sessionText(request: PlatformRequest): string | symbol {
  try {
    return JSON.stringify({ ...sessionOf(request), cookie: undefined });
  } catch {
    return Symbol();
  }
}
