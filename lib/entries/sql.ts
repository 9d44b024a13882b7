export { mysqlDriver, type MysqlDriverOptions } from '../drivers/sql/mysql-driver.js';
export type { MysqlClient } from '../drivers/sql/mysql-sessions.js';
export { postgresDriver, type PostgresDriverOptions } from '../drivers/sql/postgres-driver.js';
export type { PostgresClient } from '../drivers/sql/postgres-sessions.js';
export { sqliteDriver, type SqliteDriverOptions } from '../drivers/sql/sqlite-driver.js';
export type { SqliteClient } from '../drivers/sql/sqlite-link.js';
export type { SqlColumns, SqlTableOptions } from '../drivers/sql/table-options.js';
