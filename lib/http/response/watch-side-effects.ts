import { type PlatformRequest, type PlatformResponse, sessionOf } from './platform.js';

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

/** Without the cookie, whose expiry moves with every request. Unreadable counts as changed. */
function sessionText(request: PlatformRequest): string | symbol {
  try {
    return JSON.stringify({ ...sessionOf(request), cookie: undefined });
  } catch {
    return Symbol();
  }
}
