import type { IncomingHttpHeaders } from 'node:http';
import type { Readable } from 'node:stream';
import { BadRequestException, ForbiddenException, PayloadTooLargeException } from '@nestjs/common';
import { UnsupportedMediaTypeException } from '@nestjs/common';

/** What the requests of Express and Fastify have in common. */
export interface DashboardRequest {
  readonly method: string;
  readonly headers: IncomingHttpHeaders;
  readonly params?: Readonly<Record<string, string>>;
  readonly body?: unknown;
}

const MAX_BODY_BYTES = 100 * 1024;

/** Trusts only headers that a page cannot set, so it holds however open the app's CORS is. */
export function checkSameOrigin({ method, headers }: DashboardRequest): void {
  if (!isSameOrigin(headers)) {
    throw new ForbiddenException(
      'The request came from another site. If it came from the dashboard through a proxy, use ' +
        'HTTPS or have the proxy keep the Host header.',
    );
  }
  // A form cannot send JSON, which covers browsers that name no origin.
  if (method === 'POST' && !/^application\/json\s*(;|$)/i.test(headers['content-type'] ?? '')) {
    throw new UnsupportedMediaTypeException('Send the action as application/json.');
  }
}

/** Browsers send `Sec-Fetch-Site` only to HTTPS and loopback addresses. */
function isSameOrigin(headers: IncomingHttpHeaders): boolean {
  const { 'sec-fetch-site': site, origin, host = headers[':authority'] } = headers;
  if (site !== undefined) return site === 'same-origin' || site === 'none';
  return origin === undefined || (URL.canParse(origin) && new URL(origin).host === host);
}

/** Reads the JSON itself in an Express app that was made with `bodyParser: false`. */
export async function bodyOf(request: DashboardRequest): Promise<unknown> {
  const body = request.body ?? (await readBody(request as unknown as Readable));
  if (typeof body !== 'string' && !Buffer.isBuffer(body)) return body;
  try {
    return JSON.parse(String(body));
  } catch {
    throw new BadRequestException('The action is not valid JSON.');
  }
}

async function readBody(stream: Readable): Promise<Buffer | undefined> {
  if (!stream.readable) return undefined;
  const chunks: Buffer[] = [];
  let bytes = 0;
  for await (const chunk of stream.iterator({ destroyOnReturn: false })) {
    chunks.push(chunk);
    bytes += chunk.length;
    if (bytes > MAX_BODY_BYTES) break;
  }
  if (bytes <= MAX_BODY_BYTES) return Buffer.concat(chunks);
  stream.resume();
  throw new PayloadTooLargeException('The action is over the limit of 100 KB.');
}
