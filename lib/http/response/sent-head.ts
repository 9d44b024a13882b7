import {
  headOf,
  type PlatformRequest,
  type PlatformResponse,
  rawOf,
  type ResponseHead,
  wrapMethod,
} from './platform.js';

/**
 * The head as it goes out, after session middleware and `onSend` hooks have added their cookies;
 * `undefined` if the client leaves first. It does not wait for the body, which a slow client holds up.
 */
export function sentHeadOf(
  request: PlatformRequest,
  response: PlatformResponse,
): Promise<ResponseHead | undefined> {
  const raw = rawOf(response);
  if (raw.headersSent) return Promise.resolve(headOf(response));
  if (raw.destroyed || request.socket?.destroyed) return Promise.resolve(undefined);
  return new Promise((resolve) => {
    raw.once('close', () => resolve(undefined));
    wrapMethod(raw, 'writeHead', (args, writeHead) => {
      const result = writeHead(...args);
      resolve(headOf(response));
      return result;
    });
  });
}
