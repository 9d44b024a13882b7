import { connect, type Socket } from 'node:net';
import type { DriverRecipe } from '../../core/driver.js';
import { loadClient } from '../common/load-client.js';
import { MysqlDialect } from './mysql-dialect.js';
import { type MysqlClient, mysqlSessions } from './mysql-sessions.js';
import { OwnedSockets } from './owned-sockets.js';
import { patienceFor, ServerLink, type Sessions } from './server-link.js';
import { checkServerOptions, withHost } from './server-options.js';
import { SqlStore } from './sql-store.js';
import { quoteNames, readTableOptions, type SqlTableOptions } from './table-options.js';

export interface MysqlDriverOptions extends SqlTableOptions {
  /** `mysql://user:password@host:port/database`. */
  url?: string;
  /** Passed to mysql2's `createPool`. */
  options?: object;
  /** A mysql2 pool or connection of your own, which Hoard uses and leaves open. */
  client?: MysqlClient;
}

interface Endpoint {
  readonly config: { readonly host: string; readonly port: number; readonly socketPath?: string };
}

/** Keeps entries in a MySQL or MariaDB table, through mysql2. */
export function mysqlDriver(urlOrOptions: string | MysqlDriverOptions): DriverRecipe {
  const settings = typeof urlOrOptions === 'string' ? { url: urlOrOptions } : urlOrOptions;
  checkServerOptions(settings, {
    factory: 'mysqlDriver',
    library: 'mysql2',
    schemes: ['mysql'],
    isClient: (client) => 'query' in client && 'execute' in client,
  });
  const table = readTableOptions(settings);
  const { url, options, client } = settings;
  return {
    name: 'mysql',
    async open(context) {
      const { clock, timeout } = context;
      const sessions = client
        ? mysqlSessions(client, async () => undefined)
        : await openPool(url, options, timeout);
      const dialect = new MysqlDialect(quoteNames(table, '`'), clock);
      return new SqlStore(new ServerLink(sessions, timeout), dialect, table, context);
    },
  };
}

async function openPool(
  url: string | undefined,
  options: object | undefined,
  timeout: number,
): Promise<Sessions> {
  const { default: mysql } = await loadClient('mysql2', () => import('mysql2'));
  const sockets = new OwnedSockets();
  const stream = ({ config: { host, port, socketPath } }: Endpoint): Socket => {
    const socket = socketPath
      ? connect(socketPath)
      : connect({ host, port, noDelay: true, keepAlive: true });
    sockets.add(socket);
    return socket;
  };
  const pool = mysql.createPool({
    stream,
    connectTimeout: patienceFor(timeout),
    ...options,
    ...(url && { uri: withHost(url) }),
  });
  // Else a statement that waits for a lock would outlive its connection, and land much later.
  const wait = Math.ceil(timeout / 1000);
  const setup = `SET autocommit = 1, innodb_lock_wait_timeout = ${wait}, lock_wait_timeout = ${wait}`;
  pool.on('connection', (connection) => {
    // The pool listens for only the first error of a connection.
    connection.on('error', () => undefined);
    connection.query(setup, () => undefined);
  });
  const promised = pool.promise();
  return mysqlSessions(promised, () => sockets.closeAfter(promised.end()));
}
