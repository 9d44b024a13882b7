import { Dialect, type Setback } from './dialect.js';
import type { Run } from './link.js';
import type { Row } from './rows.js';

const SETBACKS: Readonly<Record<string, Setback>> = {
  ER_NO_SUCH_TABLE: 'missing table',
  ER_LOCK_DEADLOCK: 'contention',
  ER_CHECKREAD: 'contention',
  ER_TABLE_DEF_CHANGED: 'contention',
};

export class MysqlDialect extends Dialect {
  creation(): string[] {
    const { table, index, key, longKey, record, expiresAt } = this.names;
    return [
      `CREATE TABLE IF NOT EXISTS ${table} (${key} VARBINARY(255) NOT NULL PRIMARY KEY, ` +
        `${expiresAt} DOUBLE NOT NULL, ${longKey} MEDIUMBLOB, ${record} LONGBLOB NOT NULL, ` +
        `INDEX ${index} (${expiresAt})) ENGINE = InnoDB`,
    ];
  }

  setbackOf({ code = '' }: { code?: string }): Setback | undefined {
    return SETBACKS[code];
  }

  /**
   * An upsert reports a row that it left alone as it does a new one, so this is a plain INSERT.
   * That stores all of its rows or none, and is tried again without those that are taken.
   */
  async add(run: Run, rows: readonly Row[]): Promise<boolean[]> {
    let left = rows;
    while (left.length > 0 && !(await this.insertAll(run, left))) {
      const vacant = await this.vacant(run, left);
      left = left.filter((_, index) => vacant[index]);
      if (left.length > 0) await run(this.removeExpired(left));
    }
    const added = new Set(left);
    return rows.map((row) => added.has(row));
  }

  protected override insertInto(table: string): string {
    return `INSERT INTO ${table}`;
  }

  protected override overwriting(): string {
    const { record, expiresAt } = this.names;
    return `ON DUPLICATE KEY UPDATE ${record} = VALUES(${record}), ${expiresAt} = VALUES(${expiresAt})`;
  }

  private async insertAll(run: Run, rows: readonly Row[]): Promise<boolean> {
    try {
      await run((bind) => this.insert(bind, rows));
      return true;
    } catch (error) {
      if ((error as { code?: string }).code === 'ER_DUP_ENTRY') return false;
      throw error;
    }
  }
}
