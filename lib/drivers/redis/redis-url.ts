import { ConfigurationError } from '../../core/errors.js';
import { readServerUrl } from '../common/read-server-url.js';

/** The message does not quote the URL, which can hold a password. */
export function checkRedisUrl(url: string): void {
  const parsed = /^rediss?:\/\//i.test(url) && readServerUrl(url);
  if (!parsed || !/^\/?\d*\/?$/.test(parsed.pathname)) {
    throw new ConfigurationError(
      'The Redis URL is not valid. Write redis://user:password@host:port/database, with a number ' +
        'for the database and any special character in the password percent-encoded.',
    );
  }
}

/** ioredis reads options from the query, and ranks them above those that it is passed. */
export function withoutParameters(url: string, names: readonly string[]): string {
  const parsed = new URL(url);
  for (const name of names) if (parsed.searchParams.has(name)) parsed.searchParams.delete(name);
  return parsed.href;
}
