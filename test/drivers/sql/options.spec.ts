import { expect, it } from '@jest/globals';
import { mysqlDriver, postgresDriver, sqliteDriver } from '../../../lib/entries/sql.js';

const url = 'postgres://localhost/shop';

it.each<[(options) => unknown, unknown, RegExp]>([
  [postgresDriver, { url, tabel: 'a' }, /nearest is "table"/],
  [postgresDriver, { url, table: 'a.b.c' }, /"schema.name"/],
  [postgresDriver, { url, table: 'a'.repeat(64) }, /63 bytes/],
  [postgresDriver, { url, columns: { key: 'Record' } }, /two columns one name/],
  [postgresDriver, { client: {} }, /a pool or a connection of pg/],
  [postgresDriver, 'postgres://user:12/secret@host/shop', /^(?!.*secret).*percent-encoded/],
  [postgresDriver, 'postgres://user:x@secret?y@host/shop', /^(?!.*secret).*percent-encoded/],
  [mysqlDriver, url, /Write mysql:/],
  [mysqlDriver, {}, /either "client"/],
  [sqliteDriver, { path: 'a', url: 'sqlite:b' }, /one of "path"/],
  [sqliteDriver, { path: '' }, /the path of a file/],
  [sqliteDriver, 'sqlite:', /has no path/],
])('%p refuses %j', (factory, options, message) => {
  expect(() => factory(options)).toThrow(message);
});
