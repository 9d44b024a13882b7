import { checkOptionNames, checkType, invalidOption } from '../../core/checks/options.js';
import { ConfigurationError } from '../../core/errors.js';
import { readServerUrl } from '../common/read-server-url.js';
import { type SqlTableOptions, TABLE_OPTIONS } from './table-options.js';

interface ServerOptions extends SqlTableOptions {
  url?: string;
  options?: object;
  client?: object;
}

interface ServerKind {
  readonly factory: string;
  readonly library: string;
  readonly schemes: readonly string[];

  isClient(client: Record<string, unknown>): boolean;
}

/** Checks what `postgresDriver` and `mysqlDriver` have in common. */
export function checkServerOptions(settings: ServerOptions, kind: ServerKind): void {
  const { factory, library, schemes } = kind;
  checkOptionNames(settings, ['url', 'options', 'client', ...TABLE_OPTIONS], factory);
  const { url, options, client } = settings;
  // Anything but a string is described without its contents, so no password shows.
  checkType('url', url, 'string');
  if (options !== undefined) checkOptionNames(options, Object.keys(options ?? {}), library);
  if (client !== undefined && !kind.isClient(Object(client) as Record<string, unknown>)) {
    throw invalidOption('client', `a pool or a connection of ${library}`, client);
  }
  if (client ? url !== undefined || options : url === undefined && !options) {
    throw new ConfigurationError(`${factory} takes either "client", or "url" and/or "options".`);
  }
  if (url !== undefined && !isWellFormed(url, schemes)) {
    throw new ConfigurationError(
      `The URL for ${factory} is not valid. Write ${schemes[0]}://user:password@host:port/database, ` +
        'with any special character in the password percent-encoded.',
    );
  }
}

/** The host may be left out after a login, for a socket in the query, but `URL` refuses that. */
export function withHost(url: string): string {
  return url.replace(/^(\w+:\/\/[^/?]*@)\//, '$1localhost/');
}

function isWellFormed(url: string, schemes: readonly string[]): boolean {
  const hasScheme = schemes.some((scheme) => url.toLowerCase().startsWith(`${scheme}://`));
  return hasScheme && readServerUrl(withHost(url)) !== undefined;
}
