import { createHash } from 'node:crypto';
import { unescape } from 'node:querystring';
import { checkKey, MAX_KEY_BYTES } from '../../core/checks/keys.js';
import type { PlatformRequest } from './platform.js';
import type { RoutePlan } from './route-plan.js';

/** Well under the limit of 4,096 bytes, since a store holds each key in full. */
const LONGEST_KEY = 1024;
const KEPT_OF_LONG_KEY = 200;
/** Query parsers drop what comes after this many parameters, so there the order matters. */
const MOST_SORTED = 1000;
/** CORS and compression middleware vary by these, and do their work again on a hit. */
const HANDLED_OUTSIDE = new Set(['origin', 'accept-encoding']);
/** Keys show in listings, figures and logs. */
const MAY_BE_SECRET = /auth|cookie|key|secret|session|token/;

/**
 * Such as `Products.list http://shop.test/products?a=1 ["7",["x-shop","de"]]`. A route's own `key`
 * stays as it is where nothing else tells responses apart, so that `@CacheEvict({ key })` finds it.
 */
export function responseKey(
  route: RoutePlan,
  request: PlatformRequest,
  user: string | undefined,
  varyOfResponse: readonly string[],
): string {
  const { key } = route.options;
  const names = route.vary.map((name) => name.toLowerCase());
  if (key === undefined) names.push(...varyOfResponse.filter((name) => !HANDLED_OUTSIDE.has(name)));
  const variant = [...new Set(names)].map((name) => [name, headerOf(request, name)]);
  const hasVariants = variant.length > 0 || route.options.user !== undefined;
  const suffix = hasVariants ? ` ${JSON.stringify([user ?? null, ...variant])}` : '';
  if (key === undefined) return shortened(`${route.name} ${addressOf(request)}${suffix}`);
  const own = typeof key === 'function' ? key(request) : key;
  const text = typeof own === 'string' && own !== '' ? own : checkKey(own);
  if (!hasVariants && Buffer.byteLength(text) <= MAX_KEY_BYTES) return text;
  return shortened(`${route.name} ${JSON.stringify(text)}${suffix}`);
}

function headerOf({ headers }: PlatformRequest, name: string): unknown {
  const value = Object.hasOwn(headers, name) ? headers[name] : undefined;
  if (value === undefined) return null;
  return MAY_BE_SECRET.test(name) ? hashOf(String(value)) : value;
}

/** A proxy's header can change the host, and middleware the URL; a handler may read either one. */
function addressOf(request: PlatformRequest): string {
  const { headers, url, originalUrl = url, protocol = 'http' } = request;
  const host = String(headers.host ?? headers[':authority'] ?? '');
  const hosts = new Set([request.host ?? host, host].map((each) => escaped(each.toLowerCase())));
  const address = `${escaped(protocol)}://${[...hosts].join(',')}${sorted(originalUrl)}`;
  return url === originalUrl ? address : `${address} ${JSON.stringify(sorted(url))}`;
}

/** The client chooses these parts, and must not be able to spell another address with them. */
function escaped(text: string): string {
  return text.replace(
    /[^\w.:[\]-]/g,
    (character) => `%${character.charCodeAt(0).toString(16).padStart(4, '0')}`,
  );
}

/** Sorts the query by name. The sort is stable, so the values of one name keep their order. */
function sorted(url: string): string {
  const start = url.indexOf('?') + 1;
  // Express reads no further than a `#`.
  if (start === 0 || !url.includes('&', start) || url.includes('#')) return url;
  const parameters = url.slice(start).split('&');
  if (parameters.length > MOST_SORTED) return url;
  const named = parameters.map((text) => ({ text, name: nameOf(text) }));
  named.sort((a, b) => Number(a.name > b.name) - Number(a.name < b.name));
  return url.slice(0, start) + named.map(({ text }) => text).join('&');
}

/** `sort[name]` and `sort[age]` count as one name, since a nested parser keeps their order. */
function nameOf(parameter: string): string {
  const name = unescape(parameter.split('=', 1)[0].replaceAll('+', ' '));
  return /[^[\]]+/.exec(name)?.[0] ?? '';
}

function shortened(key: string): string {
  if (key.length <= LONGEST_KEY) return key;
  return `${key.slice(0, KEPT_OF_LONG_KEY)}… ${hashOf(key)}`;
}

function hashOf(text: string): string {
  return createHash('sha256').update(text, 'utf16le').digest('base64url');
}
