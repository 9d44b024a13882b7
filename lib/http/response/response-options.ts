import type { Ttl } from '../../core/checks/durations.js';
import type { Key, Tags } from '../../core/checks/keys.js';
import type { PoolClass } from '../../core/pools/abstract-pool.js';
import type { EntryDefaults } from '../../core/pools/entry-options.js';

/** What Express's and Fastify's requests have in common. */
export interface HttpRequest {
  readonly method: string;
  readonly url: string;
  readonly headers: Readonly<Record<string, string | string[] | undefined>>;
  readonly params: Readonly<Record<string, string>>;
  readonly query: Readonly<Record<string, unknown>>;
  /** As a guard or middleware left it. */
  readonly user?: { readonly id?: Key; readonly sub?: Key; readonly [name: string]: unknown };
}

type PerRequest<Request, Value> = Value | ((request: Request) => Value);

/** `Body` is what the handler returns, after any interceptors that run inside the cache. */
export interface CacheResponseOptions<Request = HttpRequest, Body = unknown> extends Omit<
  EntryDefaults,
  'ttl' | 'tags' | 'whileLoading'
> {
  /** A pool's class or full name. By default the pool named `default`. */
  pool?: PoolClass | string;
  /** A namespace of the pool, such as the tenant. */
  namespace?: PerRequest<Request, Key>;
  /** Stands for the host, path and query. `vary` and `user` still keep responses apart. */
  key?: PerRequest<Request, Key>;
  /** How long the response is kept. A bare number is seconds. By default, as the pool says. */
  ttl?: PerRequest<Request, Ttl | undefined>;
  /** Invalidating any of these drops the response. */
  tags?: PerRequest<Request, Tags>;
  /** Tags that depend on the body. */
  resultTags?: (body: Body, request: Request) => Tags | undefined;
  /** The request headers that the response depends on. */
  vary?: string | readonly string[];
  /** Whose response it is. Each user has entries of their own; nothing means an anonymous caller. */
  user?: (request: Request) => Key | null | undefined;
  /** The response is the same for everyone, so requests with credentials share it too. */
  public?: boolean;
  /** A request for which this gives `false` bypasses the cache. */
  when?: (request: Request) => boolean;
  /** Sends this body without storing or sharing it. */
  unless?: (body: Body, request: Request) => boolean;
}
