import { EventEmitter } from 'node:events';
import { describe, messageOf, quote } from '../../core/checks/describe.js';
import { parseTtl } from '../../core/checks/durations.js';
import { mergeTags, type Tags } from '../../core/checks/keys.js';
import { checkOptionNames, checkType, invalidOption } from '../../core/checks/options.js';
import { isContextual } from '../../core/engine/contextual.js';
import { ConfigurationError, SerializationError, StoreError } from '../../core/errors.js';
import { type AbstractPool, handleOf } from '../../core/pools/abstract-pool.js';
import type { PoolHandle } from '../../core/pools/pool-handle.js';
import { ExpressSessions } from './express-sessions.js';
import { unsaveable, withTracer } from './origins.js';
import { type SessionJson, SessionRecords } from './session-records.js';

export interface HoardSessionStoreOptions<Data = Record<string, unknown>> {
  /**
   * How long an unused session lasts if its cookie has no expiry: seconds, a duration, or `null`
   * for ever. By default the pool's `ttl`, or else one day.
   */
  ttl?: number | string | null;
  /** The tags of a session, such as its user's. Invalidating one ends the sessions that have it. */
  tags?: (session: Data) => Tags | undefined;
}

type Callback<Result = void> = (error: Error | null, result?: Result) => void;

const ONE_DAY = 86_400_000;

/**
 * Keeps the sessions of express-session or @fastify/session in a pool. A session that has been
 * ended stays ended, and a store that fails is always an error.
 */
export class HoardSessionStore<Data = Record<string, unknown>> extends EventEmitter {
  readonly #pool: PoolHandle;
  readonly #records: SessionRecords;
  readonly #tags: (session: never) => Tags | undefined;
  readonly #express = new ExpressSessions(this);

  constructor(pool: AbstractPool, options: HoardSessionStoreOptions<Data> = {}) {
    super();
    this.#pool = checkPool(pool);
    checkOptionNames(options, ['ttl', 'tags'], 'HoardSessionStore');
    checkType('tags', options.tags, 'function');
    this.#tags = options.tags ?? (() => undefined);
    this.#records = new SessionRecords(this.#pool, defaultLifetime(this.#pool, options.ttl));
  }

  /** Gives `null` if there is no such session. */
  get<Session = Data>(id: string, callback: Callback<Session | null>): void {
    // After a failed `reload`, @fastify/session goes on with what it got, and would save it.
    const answer: typeof callback = (error, session) =>
      callback(error, error ? (unsaveable(id) as Session) : session);
    this.#answer(answer, async () => {
      const found = await this.#records.read(id);
      return found ? (withTracer(found.data, found.origin) as Session) : null;
    });
  }

  /** Does nothing if the session has been ended since it was read. */
  set(id: string, session: object, callback?: Callback): void {
    this.#answer(callback, () => {
      const data = throughJson(session);
      const tags = mergeTags(this.#pool.policy.tags, this.#tags(session as never));
      return this.#records.save(id, session, { data, tags });
    });
  }

  /** Gives the session its full lifetime again, and leaves its data as it is in the store. */
  touch(id: string, session: object, callback?: Callback): void {
    this.#answer(callback, () => {
      const { cookie } = throughJson({ cookie: (session as SessionJson).cookie });
      return this.#records.touch(id, session, cookie);
    });
  }

  destroy(id: string, callback?: Callback): void {
    this.#answer(callback, () => this.#records.remove(id));
  }

  /** As the manager's, but it rejects unless every store has confirmed. */
  async invalidateTags(tagOrTags: Tags): Promise<void> {
    await confirmed(this.#pool.state.stores.invalidateTags(tagOrTags));
  }

  /** Ends every session. */
  clear(callback?: Callback): void {
    this.#answer(callback, () => confirmed(this.#pool.clear()));
  }

  /** The sessions by id. It scans the store, so it is for administration. */
  all<Session = Data>(callback: Callback<Record<string, Session>>): void {
    this.#answer(
      callback,
      async () => Object.fromEntries(await this.#records.all()) as Record<string, Session>,
    );
  }

  /** How many sessions there are. It scans the store. */
  length(callback: Callback<number>): void {
    this.#answer(callback, async () => (await this.#records.all()).size);
  }

  /** Called by express-session. */
  regenerate(request: { sessionID: string }, callback: Callback): void {
    this.#answer(callback, async () => {
      try {
        await this.#records.remove(request.sessionID);
      } finally {
        // An app that ignores the error must not log a user in under the old id.
        this.#express.generate(request);
      }
    });
  }

  /** Called by express-session. */
  createSession<Session = Data>(request: object, data: object): Session {
    return this.#express.restore(request, data) as Session;
  }

  /** As `get`, but gives an express-session `Session`, which can save and destroy itself. */
  load<Session = Data>(id: string, callback: Callback<Session>): void {
    this.#answer(callback, async () => {
      const found = await this.#records.read(id);
      const request = { sessionID: id, sessionStore: this };
      return found && this.createSession<Session>(request, withTracer(found.data, found.origin));
    });
  }

  #answer<Result>(
    callback: Callback<Result> | undefined,
    work: () => Promise<Result | undefined>,
  ): void {
    const { reporter } = this.#pool.state.stores.settings;
    (async () => work())().then(
      (result) => callback?.(null, result),
      (error: Error) => {
        if (callback) callback(error);
        else reporter.log('error', `A session was not saved or ended: ${messageOf(error)}`);
      },
    );
  }
}

function checkPool(pool: AbstractPool): PoolHandle {
  const handle = handleOf(Object(pool) as AbstractPool) as PoolHandle | undefined;
  if (!handle) {
    throw new ConfigurationError(
      `HoardSessionStore takes a pool first, such as app.get(Sessions), not ${describe(pool)}.`,
    );
  }
  const { name, engine } = handle.state;
  if (!isContextual(engine.store.recipe)) return handle;
  throw new ConfigurationError(
    `HoardSessionStore cannot use the pool ${quote(name)}, which itself lives in a ` +
      `${engine.store.recipe.name}. Give it a pool in a store such as Redis.`,
  );
}

function defaultLifetime({ policy }: PoolHandle, given: HoardSessionStoreOptions['ttl']): number {
  const ttl = given === undefined ? policy.ttl : parseTtl(given);
  const isDuration = typeof ttl === 'number' && ttl > 0;
  if (given === undefined) return isDuration && ttl < Infinity ? ttl : ONE_DAY;
  if (isDuration) return ttl;
  throw invalidOption('ttl', 'a duration above 0, or null', given);
}

/** Both libraries expect a store to keep JSON, and look for changes in that form. */
function throughJson(session: object): SessionJson {
  try {
    if (typeof session !== 'object' || session === null) throw new Error(describe(session));
    return JSON.parse(JSON.stringify(session)) as SessionJson;
  } catch (cause) {
    const message = `A session must be an object that JSON can hold: ${messageOf(cause)}`;
    throw new SerializationError(message, { cause });
  }
}

async function confirmed(invalidation: Promise<boolean>): Promise<void> {
  if (await invalidation) return;
  throw new StoreError(
    'A store failed, so the sessions may still be valid in other processes. Try again once it is up.',
  );
}
