import type { Duplex } from 'node:stream';
import type { Result, Statement } from './link.js';
import { loneSession, type Session, type Sessions } from './server-link.js';

/** A pool or a connection of `mysql2` or `mysql2/promise`. */
export interface MysqlClient {
  query(sql: string): unknown;
  execute(sql: string): unknown;
}

type Callback<T> = (error: Error | null, result: T) => void;
type Reply = Result['rows'] | { readonly affectedRows: number; readonly info?: string };

interface Connection {
  query(options: object, callback: Callback<Reply>): unknown;
}

interface PooledConnection extends Connection {
  readonly stream: Duplex;
  release(): void;
  destroy(): void;
}

interface Pool {
  readonly config: { readonly connectionLimit: number };
  getConnection(callback: Callback<PooledConnection>): void;
}

const DEFAULT_POOL_SIZE = 10;
/** From a server that is not the primary. Only a new connection looks the primary up again. */
const READ_ONLY = new Set([1290, 1792, 1836]);
/** Above any statement of several rows, and below any usual `max_allowed_packet`. */
const LARGE_STATEMENT = 512 * 1024;

/** These undo the settings of a user's client that change a statement or the shape of a row. */
const PLAIN_QUERY = {
  values: [],
  rowsAsArray: false,
  nestTables: false,
  typeCast: (_: unknown, next: () => unknown) => next(),
};

export function mysqlSessions(client: MysqlClient, close: () => Promise<void>): Sessions {
  // The promise flavour wraps the callback flavour.
  const { pool, connection } = client as { pool?: Pool; connection?: Connection };
  const core = pool ?? connection ?? (client as unknown as Pool | Connection);
  if ('getConnection' in core) {
    const size = core.config.connectionLimit || DEFAULT_POOL_SIZE;
    return { client, size, acquire: () => borrow(core), close };
  }
  return loneSession(client, (statement) => send(core, statement), close);
}

async function borrow(pool: Pool): Promise<Session> {
  const connection = await called<PooledConnection>((callback) => pool.getConnection(callback));
  let isDemoted = false;
  const destroy = (): void => {
    connection.destroy();
    // The client only ends its half of the socket, and a paused server never ends the other.
    connection.stream.destroy();
  };
  return {
    run: (statement) =>
      send(connection, statement).catch((error: { errno: number }) => {
        isDemoted = READ_ONLY.has(error.errno);
        throw error;
      }),
    release: () => (isDemoted ? destroy() : connection.release()),
    destroy,
  };
}

/** Hex means the same under every character set and `sql_mode`, and needs no prepared statement. */
async function send(connection: Connection, statement: Statement): Promise<Result> {
  const sql = statement((value) =>
    typeof value === 'number' ? value.toExponential() : `X'${value.toString('hex')}'`,
  );
  if (sql.length > LARGE_STATEMENT) await checkFits(connection, sql);
  const reply = await query(connection, sql);
  if (!('affectedRows' in reply)) return { rows: reply, count: 0 };
  // `affectedRows` depends on the FOUND_ROWS flag. The first figure in `info` does not.
  return { rows: [], count: Number(/\d+/.exec(reply.info ?? '')?.[0] ?? reply.affectedRows) };
}

/** The server answers a packet that is too large by closing the connection. */
async function checkFits(connection: Connection, sql: string): Promise<void> {
  const [{ most }] = (await query(
    connection,
    'SELECT @@max_allowed_packet AS most',
  )) as Result['rows'];
  const size = Buffer.byteLength(sql) + 2;
  if (size < Number(most)) return;
  throw new Error(
    `an entry needs a packet of ${size} bytes, and the server's max_allowed_packet is ` +
      `${Number(most)}. Raise that, or cache a smaller value.`,
  );
}

function query(connection: Connection, sql: string): Promise<Reply> {
  return called((callback) => connection.query({ sql, ...PLAIN_QUERY }, callback));
}

function called<T>(start: (callback: Callback<T>) => unknown): Promise<T> {
  return new Promise((resolve, reject) => {
    start((error, result) => (error ? reject(error) : resolve(result)));
  });
}
