/** What a request last saw of its session in the store. A save is valid only while that stands. */
export interface Origin {
  readonly id: string;
  /** Tells this session from a later one with the same id. */
  readonly life: string;
  /** The tokens that vouched for it, by the key of their scope. */
  readonly tokens: ReadonlyMap<string, string>;
  /** The cookie's `originalMaxAge`. */
  readonly maxAge: unknown;
}

const PROPERTY = '_hoardOrigin';

/** JSON leaves it out, so it is never stored and never counts as a change to the session. */
class Tracer {
  toJSON(): undefined {
    return undefined;
  }
}

/** By session object, or by the tracer that it holds. */
const origins = new WeakMap<object, Origin>();

/**
 * @fastify/session copies what a store gives it into an object of its own, property by property,
 * so an enumerable property is the only thing that comes back with the save.
 */
export function withTracer<Data extends object>(data: Data, origin: Origin): Data {
  const tracer = new Tracer();
  origins.set(tracer, origin);
  return Object.assign(data, { [PROPERTY]: tracer });
}

/** Data that no save will accept. */
export function unsaveable(id: string): object {
  return withTracer({}, { id, life: '', tokens: new Map(), maxAge: undefined });
}

/** For a session that the store builds itself, and that therefore needs no tracer. */
export function moveOrigin(data: object, session: object): void {
  const origin = origins.get(Reflect.get(data, PROPERTY) as object);
  if (origin) origins.set(session, origin);
  Reflect.deleteProperty(session, PROPERTY);
}

export function noteOrigin(session: object, origin: Origin): void {
  origins.set(session, origin);
}

/** `undefined` for a new session, also if it was given the properties of an older one. */
export function originOf(id: string, session: object): Origin | undefined {
  const own = origins.get(session);
  const origin = own?.id === id ? own : origins.get(Reflect.get(session, PROPERTY) as object);
  return origin?.id === id ? origin : undefined;
}
