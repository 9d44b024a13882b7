import type { IncomingHttpHeaders } from 'node:http';
import type { Readable } from 'node:stream';
import { BadRequestException, PayloadTooLargeException } from '@nestjs/common';

/** What the requests of Express and Fastify have in common. */
export interface DashboardRequest {
  readonly method: string;
  readonly headers: IncomingHttpHeaders;
  readonly params?: Readonly<Record<string, string>>;
  readonly body?: unknown;
}

const MAX_BODY_BYTES = 100 * 1024;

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
  throw new PayloadTooLargeException('The action is over the limit of 100 KiB.');
}
