import { Dialect, oneByOne, type Setback } from './dialect.js';
import type { Run } from './link.js';
import type { Row } from './rows.js';

export class SqliteDialect extends Dialect {
  creation(): string[] {
    const { table, schema, bareTable, index, key, longKey, record, expiresAt } = this.names;
    return [
      `CREATE TABLE IF NOT EXISTS ${table} (${key} BLOB NOT NULL PRIMARY KEY, ` +
        `${expiresAt} REAL NOT NULL, ${longKey} BLOB, ${record} BLOB NOT NULL)`,
      `CREATE INDEX IF NOT EXISTS ${schema}${index} ON ${bareTable} (${expiresAt})`,
    ];
  }

  /** The three libraries agree on SQLite's messages, but not on codes. */
  setbackOf({ message = '' }: { message?: string }): Setback | undefined {
    if (message.includes('no such table')) return 'missing table';
    return /database (\w+ )?is locked/.test(message) ? 'contention' : undefined;
  }

  add(run: Run, rows: readonly Row[]): Promise<boolean[]> {
    return oneByOne(run, rows, (row) => (bind) => this.overwriteExpired(bind, [row]));
  }
}
