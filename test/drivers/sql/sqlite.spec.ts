import { expect, it } from '@jest/globals';
import Database from 'libsql';
import { statSync } from 'node:fs';
import { setTimeout as delay } from 'node:timers/promises';
import { sqliteDriver } from '../../../lib/entries/sql.js';
import { describeDriver } from '../../../lib/testing/conformance/describe-driver.js';
import { managersForEachTest } from '../open-managers.js';
import { describeTable } from './table-tests.js';
import { describeSqlite } from './databases.js';

describeSqlite((db) => {
  const open = managersForEachTest();
  describeDriver('sqliteDriver', () => db.driver());
  describeTable(db, open);

  it('makes private files in WAL mode', async () => {
    const path = db.folder + '/new/private.db';
    await open({ store: sqliteDriver({ path }) })
      .getPool()
      .set('a', 1);
    expect([path, path + '-wal'].map((file) => statSync(file).mode & 0o777)).toEqual([
      0o600, 0o600,
    ]);
  });

  it('lets timers and reads run while it waits for a busy database', async () => {
    const pool = open({ store: db.driver() }).getPool();
    await pool.set('a', 1);
    const other = new Database(db.path, { timeout: 10_000 });
    other.exec('BEGIN IMMEDIATE');
    const write = pool.set('a', 2);
    await delay(30);
    expect(await pool.get('a')).toBe(1);
    other.exec('COMMIT');
    other.close();
    expect([await write, await pool.get('a')]).toEqual([true, 2]);
    expect(await open({ store: db.driver() }).getPool().get('a')).toBe(2);
  });

  it("leaves a user's handle open", async () => {
    const client = new Database(':memory:');
    for (const count of [1, 2]) {
      const manager = open({ store: sqliteDriver({ client }) });
      expect(await manager.getPool().increment('n')).toBe(count);
      await manager.close();
    }
    client.close();
  });
});
