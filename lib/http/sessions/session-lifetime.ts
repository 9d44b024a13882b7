/** The fields that express-session and @fastify/session both keep in `session.cookie`. */
export interface SessionCookie {
  readonly originalMaxAge?: unknown;
  readonly expires?: unknown;
}

interface SessionLifetime {
  /** From now. Zero or less for a session that is over. */
  readonly milliseconds: number;
  /** False for a cookie that ends at a fixed moment. */
  readonly slides: boolean;
}

/** A session lasts as long as its cookie, or `fallback` if that lasts until the browser closes. */
export function lifetimeOf(cookie: SessionCookie | undefined, fallback: number): SessionLifetime {
  const { originalMaxAge: maxAge, expires } = cookie ?? {};
  // The middleware dates its cookies by the system's clock.
  const left = typeof expires === 'string' ? Date.parse(expires) - Date.now() : NaN;
  if (typeof maxAge === 'number') {
    return { milliseconds: Math.ceil(left > maxAge ? left : maxAge), slides: true };
  }
  return Number.isNaN(left)
    ? { milliseconds: fallback, slides: true }
    : { milliseconds: left, slides: false };
}
