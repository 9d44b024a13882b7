import type { ServerResponse } from 'node:http';
import type { HttpRequest } from './response-options.js';

/** The parts of Express and Fastify that the cache uses, and where the two differ. */

export type HeaderValue = string | number | readonly string[];
/** By lower-case name. */
type Headers = Record<string, HeaderValue | undefined>;

export interface PlatformRequest extends HttpRequest {
  readonly originalUrl?: string;
  readonly protocol?: string;
  /** As the platform has it, from a trusted proxy's header if there is one. */
  readonly host?: string;
  readonly session?: object;
  readonly socket?: { readonly destroyed?: boolean };
  /** On Fastify, what Nest middleware is given. */
  readonly raw?: { readonly user?: unknown; readonly session?: object };
}

export interface PlatformResponse {
  statusCode: number;
  /** Set on Fastify. Express's response is Node's own. */
  readonly raw?: ServerResponse;
  /** What templates see besides the handler's result. */
  readonly locals?: object;
  getHeader(name: string): HeaderValue | undefined;
  getHeaders(): Headers;
  removeHeader(name: string): unknown;
  header(name: string, value: HeaderValue): unknown;
  send(body?: unknown): unknown;
}

export interface ResponseHead {
  status: number;
  readonly headers: Headers;
  /** True if a cookie is set, or will be when the response is sent. */
  setsCookie: boolean;
}

export const NOT_MODIFIED = 304;
const FASTIFY_COOKIES = 'fastify.reply.setCookies';

export function rawOf(response: PlatformResponse): ServerResponse {
  return response.raw ?? (response as unknown as ServerResponse);
}

/** Express's `header` would add a charset to a content type. */
export function setHeader(response: PlatformResponse, name: string, value: HeaderValue): void {
  if (response.raw) response.header(name, value);
  else rawOf(response).setHeader(name, value);
}

/** A copy of the status and headers as they are now. */
export function headOf(response: PlatformResponse): ResponseHead {
  const headers: Headers = Object.create(null);
  for (const [name, value] of Object.entries(response.getHeaders())) {
    headers[name] = typeof value === 'object' ? [...value] : value;
  }
  return { status: response.statusCode, headers, setsCookie: setsCookie(response) };
}

/** `@fastify/cookie` keeps a reply's cookies under a private symbol until it is sent. */
export function setsCookie(response: PlatformResponse): boolean {
  if (response.getHeader('set-cookie') !== undefined) return true;
  if (!response.raw) return false;
  const symbols = Object.getOwnPropertySymbols(response);
  const symbol = symbols.find(({ description }) => description === FASTIFY_COOKIES);
  return !!symbol && !!(Reflect.get(response, symbol) as Map<string, unknown> | null)?.size;
}

export function sessionOf(request: PlatformRequest): object | undefined {
  return request.session ?? request.raw?.session;
}

export function isSuccess(status: number): boolean {
  return status >= 200 && status < 300;
}

/** Puts `replacement` in the place of one object's method. It is handed the call to the old one. */
export function wrapMethod(
  target: object,
  name: string,
  replacement: (args: unknown[], original: (...args: unknown[]) => unknown) => unknown,
): void {
  const original: unknown = Reflect.get(target, name);
  if (typeof original !== 'function') return;
  const call = (...args: unknown[]): unknown => Reflect.apply(original, target, args);
  Reflect.set(target, name, (...args: unknown[]) => replacement(args, call));
}
