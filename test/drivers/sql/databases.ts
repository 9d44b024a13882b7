import { afterAll, beforeAll, describe } from '@jest/globals';
import Database from 'libsql';
import mysql from 'mysql2/promise';
import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import pg from 'pg';
import { mysqlDriver, postgresDriver, sqliteDriver } from '../../../lib/entries/sql.js';
import { describeWith } from '../../support/describe-with.js';
import { startMariadb } from '../../support/servers/mariadb.js';
import { startPostgres } from '../../support/servers/postgres.js';

const START_TIME = 60_000;

/**
 * Each of these declares a suite with a database of its own. `body` gets its `url`, a `driver`
 * for it, and `query`, which runs SQL on a new connection and gives the rows.
 */
export function describeSqlite(body) {
  describe('SQLite', () => {
    const db = databaseFor('SQLite', sqliteDriver, 'main');
    beforeAll(() => {
      db.folder = mkdtempSync(join(tmpdir(), 'hoard-sqlite-'));
      db.path = join(db.folder, 'cache.db');
      db.url = `sqlite:${db.path}`;
    });
    afterAll(() => rmSync(db.folder, { recursive: true }));
    db.query = async (sql) => {
      const handle = new Database(db.path, { timeout: 10_000 });
      try {
        return sql.startsWith('SELECT') ? handle.prepare(sql).all() : handle.exec(sql);
      } finally {
        handle.close();
      }
    };
    body(db);
  });
}

export function describePostgres(body) {
  describeWith(['postgres', 'initdb'], 'PostgreSQL', () => {
    const db = withServer(databaseFor('PostgreSQL', postgresDriver, 'public'), startPostgres);
    db.connect = async () => {
      const client = new pg.Client(db.url);
      await client.connect();
      return client;
    };
    db.query = async (sql) => (await queryOnce(db, sql)).rows;
    body(db);
  });
}

export function describeMariadb(body) {
  describeWith(['mariadbd', 'mariadb-install-db'], 'MariaDB', () => {
    const db = withServer(databaseFor('MySQL and MariaDB', mysqlDriver, 'hoard'), startMariadb);
    db.connect = () => mysql.createConnection(db.url);
    db.query = async (sql) => (await queryOnce(db, sql))[0];
    body(db);
  });
}

function databaseFor(heading, factory, schema) {
  const db: Record<string, any> = { heading, factory, schema };
  db.driver = (options) => factory({ url: db.url, ...options });
  db.count = async (table) => Number((await db.query(`SELECT count(*) AS n FROM ${table}`))[0].n);
  return db;
}

function withServer(db, start) {
  beforeAll(async () => {
    db.server = await start();
    db.url = db.server.url;
  }, START_TIME);
  afterAll(() => db.server.stop(), START_TIME);
  return db;
}

async function queryOnce(db, sql) {
  const connection = await db.connect();
  try {
    return await connection.query(sql);
  } finally {
    await connection.end();
  }
}
