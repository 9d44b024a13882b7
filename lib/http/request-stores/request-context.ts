import { AsyncLocalStorage } from 'node:async_hooks';

/** Node's own request or response, or Fastify's wrapper around it. */
export interface HttpMessage {
  readonly raw?: HttpMessage;
  readonly session?: unknown;
  readonly writableEnded?: boolean;
}

/** One HTTP request. It is the same object in middleware, guards and the handler. */
export class RequestContext {
  constructor(
    public request: HttpMessage,
    private readonly response: HttpMessage,
  ) {}

  /** A timer or a connection that a request started carries its context for ever. */
  get isOver(): boolean {
    return this.response.writableEnded === true;
  }
}

/** Made by the first request, so that an app without these stores has no async tracking. */
let storage: AsyncLocalStorage<RequestContext> | undefined;
const contexts = new WeakMap<HttpMessage, RequestContext>();

export function currentRequest(): RequestContext | undefined {
  return storage?.getStore();
}

export function runInRequest<T>(request: HttpMessage, response: HttpMessage, work: () => T): T {
  const raw = request.raw ?? request;
  let context = contexts.get(raw);
  if (!context)
    contexts.set(raw, (context = new RequestContext(request, response.raw ?? response)));
  // Fastify's middleware sees only the raw request, while the session is on the wrapper.
  if (request !== raw) context.request = request;
  return (storage ??= new AsyncLocalStorage()).run(context, work);
}
