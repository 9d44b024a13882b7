import { RequestMethod } from '@nestjs/common';
import { type HttpMessage, runInRequest } from './request-context.js';

type Handler = (request: HttpMessage, response: HttpMessage, next: () => void) => unknown;
type Register = (path: unknown, handler: Handler) => unknown;

/** The part of Nest's HTTP adapter that is used here. */
export interface Adapter {
  getType(): string;
  getInstance(): { addHook(name: string, hook: Handler): unknown };
  use(handler: Handler): unknown;
  createMiddlewareFactory(method: unknown): Register | Promise<Register>;
}

/**
 * Makes each request known to the code that serves it. Call it before routes are registered.
 *
 * Entering once would not do: middleware that calls `next` from a shared connection's callback, as
 * some session stores do, continues in the context of whichever request opened that connection. So
 * the request is entered again for each of Nest's middleware, and for the route with its guards.
 */
export function trackRequests(adapter: Adapter): void {
  const enter = inRequest((_request, _response, next) => next());
  enterMiddleware(adapter);
  if (adapter.getType() === 'fastify') {
    // Fastify would take a returned promise for a second `next`.
    adapter.getInstance().addHook('preHandler', (...args) => void enter(...args));
  } else {
    // For what is mounted beside Nest's router, such as GraphQL.
    adapter.use(enter);
    enterRoutes(adapter);
  }
}

function inRequest(handler: Handler): Handler {
  return (request, response, next) =>
    runInRequest(request, response, () => handler(request, response, next));
}

function enterMiddleware(adapter: Adapter): void {
  const createFactory = adapter.createMiddlewareFactory.bind(adapter);
  const entering =
    (register: Register): Register =>
    (path, handler) =>
      register(path, inRequest(handler));
  adapter.createMiddlewareFactory = (method) => {
    const factory = createFactory(method);
    return typeof factory === 'function' ? entering(factory) : factory.then(entering);
  };
}

/** Express has no hook between its last middleware and a route. */
function enterRoutes(adapter: Adapter): void {
  for (const verb of Object.keys(RequestMethod).map((name) => name.toLowerCase())) {
    const register: unknown = Reflect.get(adapter, verb);
    if (typeof register !== 'function') continue;
    Reflect.set(adapter, verb, (...args: unknown[]): unknown =>
      register.apply(
        adapter,
        args.map((arg) => (isHandler(arg) ? inRequest(arg) : arg)),
      ),
    );
  }
}

/** Express knows an error handler by its four parameters. */
function isHandler(arg: unknown): arg is Handler {
  return typeof arg === 'function' && arg.length < 4;
}
