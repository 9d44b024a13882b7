import type { IncomingHttpHeaders } from 'node:http';
import { ForbiddenException, UnsupportedMediaTypeException } from '@nestjs/common';
import type { DashboardRequest } from './dashboard-request.js';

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
