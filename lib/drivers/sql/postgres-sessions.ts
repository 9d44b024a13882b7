import type { Result, Statement } from './link.js';
import { loneSession, type Session, type Sessions } from './server-link.js';

/** A `Pool` or a connected `Client` of pg. */
export interface PostgresClient {
  query(text: string, values: unknown[]): Promise<unknown>;
  connect(): Promise<unknown>;
}

interface Pool extends PostgresClient {
  readonly totalCount: number;
  readonly options: { readonly max: number };
  connect(): Promise<PooledClient>;
}

interface PooledClient extends PostgresClient {
  on(event: 'error', listener: () => void): unknown;
  off(event: 'error', listener: () => void): unknown;
  release(destroy?: boolean): void;
}

/** From a server that is not the primary. Only a new connection looks the primary up again. */
const READ_ONLY = '25006';

export function postgresSessions(client: PostgresClient, close: () => Promise<void>): Sessions {
  if (isPool(client))
    return { client, size: client.options.max, acquire: () => borrow(client), close };
  return loneSession(client, (statement) => send(client, statement), close);
}

function isPool(client: PostgresClient): client is Pool {
  return 'totalCount' in client;
}

async function borrow(pool: Pool): Promise<Session> {
  const client = await pool.connect();
  let broken = false;
  // The pool does not listen to a client that is lent out, so a lost connection would throw.
  const noteBreak = (): void => void (broken = true);
  client.on('error', noteBreak);
  const release = (destroy: boolean): void => {
    client.release(destroy);
    client.off('error', noteBreak);
  };
  return {
    run: (statement) =>
      send(client, statement).catch((error: { severity?: string; code?: string }) => {
        if (error.severity === 'FATAL' || error.code === READ_ONLY) noteBreak();
        throw error;
      }),
    release: () => release(broken),
    destroy: () => release(true),
  };
}

async function send(client: PostgresClient, statement: Statement): Promise<Result> {
  const values: unknown[] = [];
  const text = statement(
    (value) => `$${values.push(value)}::${typeof value === 'number' ? 'float8' : 'bytea'}`,
  );
  const { rows = [], rowCount } = (await client.query(text, values)) as Partial<Result> & {
    rowCount?: number;
  };
  return { rows, count: rowCount ?? 0 };
}
