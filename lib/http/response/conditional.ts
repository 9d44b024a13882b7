import { createHash } from 'node:crypto';
import { types } from 'node:util';
import {
  isSuccess,
  NOT_MODIFIED,
  type PlatformRequest,
  type PlatformResponse,
  setHeader,
  wrapMethod,
} from './platform.js';
import { isStream } from './storability.js';

const QUOTED_TAG = /"[^"]*"/g;

/**
 * Gives the response an `ETag`, and makes it a 304 if the client has that one. Both wait for `send`,
 * since an interceptor outside the cache may still change the body or fail the request.
 */
export function answerConditionally(request: PlatformRequest, response: PlatformResponse): void {
  wrapMethod(response, 'send', ([body], send) => {
    const isFinal = typeof body === 'string' || ArrayBuffer.isView(body);
    // Express serializes such a body, and then calls `send` again.
    if (!response.raw && !isFinal && body !== undefined) return send(body);
    if (!isSuccess(response.statusCode) || types.isNativeError(body) || isStream(body)) {
      return send(body);
    }
    const tag = response.getHeader('etag') ?? tagOf(body);
    if (tag === undefined) return send(body);
    setHeader(response, 'ETag', tag);
    if (!matches(request.headers['if-none-match'], String(tag))) return send(body);
    response.statusCode = NOT_MODIFIED;
    response.removeHeader('content-type');
    response.removeHeader('content-length');
    return send();
  });
}

/** Weak, since compression may follow. */
function tagOf(body: unknown): string | undefined {
  try {
    const content =
      typeof body === 'string' || ArrayBuffer.isView(body) ? body : JSON.stringify(body);
    const hash = createHash('sha256').update((content as string | Buffer | undefined) ?? '');
    return `W/"${hash.digest('base64url').slice(0, 27)}"`;
  } catch {
    // Fastify's own serializer may cope with what JSON cannot, or else reports it.
    return undefined;
  }
}

function matches(header: string | string[] | undefined, tag: string): boolean {
  if (header === undefined) return false;
  const wanted = String(header).trim();
  if (wanted === '*' || wanted === tag) return true;
  return wanted.match(QUOTED_TAG)?.includes(tag.replace(/^W\//, '')) ?? false;
}
