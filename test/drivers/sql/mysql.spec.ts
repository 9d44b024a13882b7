import { expect, it } from '@jest/globals';
import mysql from 'mysql2';
import { eventually } from '../../../lib/testing/conformance/steps.js';
import { describeDriver } from '../../../lib/testing/conformance/describe-driver.js';
import { managersForEachTest } from '../open-managers.js';
import { describeTable } from './table-tests.js';
import { describeMariadb } from './databases.js';
import { describeServer } from './server-tests.js';

describeMariadb((db) => {
  const open = managersForEachTest();
  const odd = {
    flags: ['-FOUND_ROWS'],
    rowsAsArray: true,
    namedPlaceholders: true,
    typeCast: () => 'cast',
  };
  describeDriver('mysqlDriver', () => db.driver());
  describeTable(db, open);
  describeServer(db, open, {
    'callback pool': () => mysql.createPool(db.url),
    'callback connection': () => mysql.createConnection(db.url),
    'promise pool with odd settings': () => mysql.createPool({ uri: db.url, ...odd }).promise(),
    'promise connection': () => db.connect(),
  });

  it('takes a URL that leaves out the host', async () => {
    const { username, password, hostname, port, pathname } = new URL(db.url);
    const url = `mysql://${username}:${password}@${pathname}`;
    const store = db.driver({ url, options: { host: hostname, port: Number(port) } });
    expect(await open({ store }).getPool().set('a', 1)).toBe(true);
  });

  it('refuses an entry over max_allowed_packet, and drops the older value', async () => {
    const manager = open({ store: db.driver() });
    const pool = manager.getPool();
    expect(await pool.set('big', Buffer.alloc(1 << 20))).toBe(true);
    expect(await pool.set('big', Buffer.alloc(9 << 20))).toBe(false);
    expect(manager.logged.join()).toMatch(/max_allowed_packet is 16777216/);
    await eventually('it is gone', async () => !(await pool.has('big')));
  });
});
