import { quote } from '../../core/checks/describe.js';
import { ConfigurationError } from '../../core/errors.js';

const PARTS = /^([a-z][a-z\d+.-]+):(?:\/\/([^/]*))?(.*)$/is;
const WINDOWS_DRIVE = /^\/[a-z]:/i;

/**
 * The path in `scheme:./relative`, `scheme:/absolute` or `scheme:///absolute`. The first two are
 * taken as written. The last is a URL proper, as `pathToFileURL` makes it, so `%20` is a space.
 */
export function pathOfUrl(url: string): string {
  const [, scheme = 'file', host, rest = ''] = PARTS.exec(url) ?? [];
  const refusal = (fault: string): ConfigurationError =>
    new ConfigurationError(
      `The store URL ${quote(url)} ${fault}. Write "${scheme}:./relative/path" or ` +
        `"${scheme}:/absolute/path".`,
    );
  if (host && host !== 'localhost') throw refusal('names a host, as it has two slashes');
  if (rest.trim() === '') throw refusal('has no path');
  if (host === undefined) return rest;
  try {
    const path = decodeURIComponent(rest);
    return process.platform === 'win32' && WINDOWS_DRIVE.test(path) ? path.slice(1) : path;
  } catch {
    throw refusal('has a "%" that starts no escape');
  }
}
