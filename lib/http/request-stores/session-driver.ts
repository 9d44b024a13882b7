import { checkOptionNames, invalidOption } from '../../core/checks/options.js';
import { parseSize, type Size } from '../../core/checks/size.js';
import type { DriverRecipe } from '../../core/driver.js';
import { InSessionStore } from './in-session-store.js';
import { requestBoundRecipe } from './request-bound-recipe.js';
import { SessionProperty } from './session-property.js';

export interface SessionDriverOptions {
  /** The most that the entries add to one session's JSON. The oldest go first. `'64kb'`. */
  maxSize?: Size;
  /** The property of the session that holds them. `'hoard'`. */
  property?: string;
}

/** Below this, an entry and its scopes do not fit together. */
const SMALLEST_SIZE = 1024;
/** What express-session and @fastify/session have on a session. */
const TAKEN = new Set(
  (
    'cookie id req sessionId encryptedSessionId destroy regenerate reload resetMaxAge save touch ' +
    'get set options isModified isSaved'
  ).split(' '),
);
const NO_SESSION =
  'this request has no session. Set up express-session or @fastify/session for its path, ahead ' +
  'of this call, and do not use the pool after session.destroy().';

/** Keeps entries in the session of the user whose HTTP request is being served. */
export function sessionDriver(options: SessionDriverOptions = {}): DriverRecipe {
  checkOptionNames(options, ['maxSize', 'property'], 'sessionDriver');
  const { property = 'hoard' } = options;
  const maxSize = parseSize('maxSize', options.maxSize ?? '64kb');
  if (maxSize < SMALLEST_SIZE) {
    throw invalidOption('maxSize', 'at least 1 KiB (a bare number is bytes)', options.maxSize);
  }
  if (typeof property !== 'string' || property === '' || TAKEN.has(property) || property in {}) {
    throw invalidOption('property', 'a name that sessions do not already have', property);
  }
  return requestBoundRecipe('session', ({ request: { session } }) => {
    if (typeof session !== 'object' || session === null) return NO_SESSION;
    const recipe = (): DriverRecipe => ({
      name: 'session',
      reach: 'process',
      // Base64 adds a third, and the scopes need room too.
      maxRecordSize: Math.floor(maxSize / 2),
      open: (context) =>
        new InSessionStore(new SessionProperty(session, property), context, maxSize),
    });
    // `regenerate` makes a new object, so a load from before it cannot reach the new session.
    return { holder: session, recipe };
  });
}
