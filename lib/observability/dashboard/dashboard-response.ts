import { createHash } from 'node:crypto';
import {
  type PlatformResponse,
  rawOf,
  setHeader,
  wrapMethod,
} from '../../http/response/platform.js';
import { PAGE } from './page.generated.js';

const hashOf = (text: string): string =>
  `'sha256-${createHash('sha256').update(text).digest('base64')}'`;

let policy: string | undefined;

/** The page may run its own script and styles and call its own origin, and nothing else. */
function contentSecurityPolicy(): string {
  return (policy ??= [
    "default-src 'none'",
    `script-src ${hashOf(PAGE.script)}`,
    `style-src ${hashOf(PAGE.styles)}`,
    "connect-src 'self'",
    'img-src data:',
    "base-uri 'none'",
    "form-action 'none'",
    "frame-ancestors 'none'",
    "require-trusted-types-for 'script'",
  ].join('; '));
}

export function sendPage(response: PlatformResponse): Promise<void> {
  const html = PAGE.markup
    .replace('<!-- styles -->', () => `<style>${PAGE.styles}</style>`)
    .replace('<!-- script -->', () => `<script type="module">${PAGE.script}</script>`);
  return send(response, 200, 'text/html', html);
}

export function sendJson(response: PlatformResponse, status: number, body: object): Promise<void> {
  return send(response, status, 'application/json', JSON.stringify(body));
}

/** These headers take the place of any that middleware such as helmet has set. */
async function send(
  response: PlatformResponse,
  status: number,
  type: string,
  body: string,
): Promise<void> {
  const headers = {
    'Content-Type': `${type}; charset=utf-8`,
    'Cache-Control': 'no-store',
    'Content-Security-Policy': contentSecurityPolicy(),
    'X-Frame-Options': 'DENY',
    'X-Content-Type-Options': 'nosniff',
    'Cross-Origin-Resource-Policy': 'same-origin',
    'Referrer-Policy': 'same-origin',
  };
  for (const [name, value] of Object.entries(headers)) setHeader(response, name, value);
  response.statusCode = status;
  // An interceptor may add a header after the handler. That is too late here, but is no error.
  const raw = rawOf(response);
  wrapMethod(raw, 'setHeader', (args, original) => (raw.headersSent ? raw : original(...args)));
  // Fastify's reply settles once it is sent. If the handler ended sooner, Fastify would send again.
  await response.send(body);
}
