import {
  type HeaderValue,
  type PlatformResponse,
  type ResponseHead,
  setHeader,
} from './platform.js';

/**
 * What a handler did to its response's head. What middleware and guards set, such as a request id
 * or CORS headers, is no part of it: they set it again for each request.
 */
interface HeadChanges {
  readonly status: number | null;
  readonly set: readonly (readonly [string, HeaderValue])[];
  /** Further values for headers that were there already. */
  readonly added: readonly (readonly [string, string | readonly string[]])[];
  readonly removed: readonly string[];
}

export interface StoredResponse extends HeadChanges {
  /** The id of the route that it came from. */
  readonly route: string;
  readonly body: unknown;
}

/** A cookie is for its own request alone, and `Vary` follows from the route's options. */
const LEFT_OUT = new Set(['set-cookie', 'vary']);

export function changesBetween(before: ResponseHead, after: ResponseHead): HeadChanges {
  const set: [string, HeaderValue][] = [];
  const added: [string, string | string[]][] = [];
  for (const [name, value] of Object.entries(after.headers)) {
    const old = before.headers[name];
    if (value === undefined || LEFT_OUT.has(name) || isSame(old, value)) continue;
    const addition = old === undefined ? undefined : additionTo(old, value);
    if (addition) added.push([name, addition]);
    else set.push([name, value]);
  }
  const removed = Object.keys(before.headers).filter(
    (name) => after.headers[name] === undefined && !LEFT_OUT.has(name),
  );
  return { status: after.status === before.status ? null : after.status, set, added, removed };
}

export function applyChanges(response: PlatformResponse, changes: HeadChanges): void {
  if (changes.status !== null) response.statusCode = changes.status;
  for (const name of changes.removed) {
    response.removeHeader(name);
    // Fastify 5.11, which Nest 11 has, leaves a header that middleware set on Node's response.
    response.raw?.removeHeader(name);
  }
  for (const [name, value] of changes.set) {
    setHeader(response, name, typeof value === 'object' ? [...value] : value);
  }
  for (const [name, more] of changes.added) {
    const values = [...linesOf(response.getHeader(name)), ...linesOf(more)];
    setHeader(response, name, typeof more === 'string' ? values.join(', ') : values);
  }
}

function additionTo(old: HeaderValue, value: HeaderValue): string | string[] | undefined {
  if (typeof value !== 'object') {
    const start = `${String(old)},`;
    return String(value).startsWith(start) ? String(value).slice(start.length).trim() : undefined;
  }
  const { length } = linesOf(old);
  return isSame(old, value.slice(0, length)) ? value.slice(length) : undefined;
}

function isSame(a: HeaderValue | undefined, b: HeaderValue): boolean {
  return a !== undefined && linesOf(a).join('\n') === linesOf(b).join('\n');
}

function linesOf(value: HeaderValue | undefined): readonly string[] {
  if (value === undefined) return [];
  return typeof value === 'object' ? value : [String(value)];
}
