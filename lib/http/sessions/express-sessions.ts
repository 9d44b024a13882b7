import { ConfigurationError } from '../../core/errors.js';
import { moveOrigin } from './origins.js';
import type { SessionJson } from './session-records.js';

interface Classes {
  readonly Session: new (request: object, data: object) => object;
  /** It has no `constructor`. */
  readonly cookiePrototype: object;
}

/** express-session gives its store a `generate`, which puts a new session on a request. */
interface ExpressStore {
  generate?(request: object): void;
}

const COOKIE_DEFAULTS = { path: '/', httpOnly: true };

/** Builds express-session's own objects, without this package having to import it. */
export class ExpressSessions {
  private classes: Classes | undefined;

  constructor(private readonly store: object) {}

  generate(request: object): void {
    const store: ExpressStore = this.store;
    if (!store.generate) {
      throw new ConfigurationError(
        'This HoardSessionStore is not in use by express-session. Pass it as session({ store }) first.',
      );
    }
    store.generate(request);
  }

  /** Puts the stored session on the request. */
  restore(request: object, data: SessionJson): object {
    const { Session, cookiePrototype } = (this.classes ??= this.learnClasses(request));
    const { expires, originalMaxAge } = data.cookie ?? {};
    // Setting `expires` changes `originalMaxAge`, so the order matters.
    const cookie = Object.assign(
      Object.create(cookiePrototype) as object,
      COOKIE_DEFAULTS,
      data.cookie,
      {
        expires: typeof expires === 'string' ? new Date(expires) : (expires ?? null),
        originalMaxAge,
      },
    );
    const session = new Session(request, { ...data, cookie });
    moveOrigin(data, session);
    Object.assign(request, { session });
    return session;
  }

  /** From one session that is generated on a stand-in for the request, and thrown away. */
  private learnClasses(request: object): Classes {
    const standIn = Object.create(request) as { session: { cookie: object } };
    this.generate(standIn);
    const { session } = standIn;
    const cookiePrototype: unknown = Object.getPrototypeOf(session.cookie);
    return { Session: session.constructor, cookiePrototype } as Classes;
  }
}
