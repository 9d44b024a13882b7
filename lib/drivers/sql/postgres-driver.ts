import type { ClientConfig } from 'pg';
import type { DriverRecipe } from '../../core/driver.js';
import { loadClient } from '../common/load-client.js';
import { OwnedSockets } from './owned-sockets.js';
import { PostgresDialect } from './postgres-dialect.js';
import { type PostgresClient, postgresSessions } from './postgres-sessions.js';
import { patienceFor, ServerLink, type Sessions } from './server-link.js';
import { checkServerOptions } from './server-options.js';
import { SqlStore } from './sql-store.js';
import { quoteNames, readTableOptions, type SqlTableOptions } from './table-options.js';

export interface PostgresDriverOptions extends SqlTableOptions {
  /** `postgres://user:password@host:port/database`. */
  url?: string;
  /** Passed to pg's `Pool`. */
  options?: object;
  /** A pg `Pool` or connected `Client` of your own, which Hoard uses and leaves open. */
  client?: PostgresClient;
}

/** Keeps entries in a PostgreSQL table, through pg. */
export function postgresDriver(urlOrOptions: string | PostgresDriverOptions): DriverRecipe {
  const settings = typeof urlOrOptions === 'string' ? { url: urlOrOptions } : urlOrOptions;
  checkServerOptions(settings, {
    factory: 'postgresDriver',
    library: 'pg',
    schemes: ['postgres', 'postgresql'],
    isClient: (client) => 'query' in client && 'connect' in client && !('execute' in client),
  });
  const table = readTableOptions(settings);
  const { url, options, client } = settings;
  return {
    name: 'postgres',
    async open(context) {
      const { clock, timeout } = context;
      const sessions = client
        ? postgresSessions(client, async () => undefined)
        : await openPool(url, options, timeout);
      const dialect = new PostgresDialect(quoteNames(table, '"'), clock);
      return new SqlStore(new ServerLink(sessions, timeout), dialect, table, context);
    },
  };
}

async function openPool(
  url: string | undefined,
  options: object | undefined,
  timeout: number,
): Promise<Sessions> {
  const { default: pg } = await loadClient('pg', () => import('pg'));
  const sockets = new OwnedSockets();
  class Client extends pg.Client {
    constructor(config?: ClientConfig) {
      super(config);
      sockets.add(this.connection.stream);
    }
  }
  const pool = new pg.Pool({
    Client,
    connectionTimeoutMillis: patienceFor(timeout),
    // Else a statement that waits for a lock would outlive its connection, and land at any time.
    statement_timeout: patienceFor(timeout),
    ...options,
    ...(url && { connectionString: url }),
  });
  // The pool drops an idle connection that breaks, and the next call opens another.
  pool.on('error', () => undefined);
  return postgresSessions(pool, () => sockets.closeAfter(pool.end()));
}
