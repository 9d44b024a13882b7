import { createHash } from 'node:crypto';
import { checkOptionNames, checkType, invalidOption } from '../../core/checks/options.js';
import { ConfigurationError } from '../../core/errors.js';

export interface SqlColumns {
  /** By default `cache_key`. */
  key?: string;
  /** By default `long_key`. */
  longKey?: string;
  /** By default `record`. */
  record?: string;
  /** By default `expires_at`. */
  expiresAt?: string;
}

export interface SqlTableOptions {
  /** `name` or `schema.name`. By default `hoard_cache`. */
  table?: string;
  columns?: SqlColumns;
  /** `false` leaves the table to a migration of yours. */
  createTable?: boolean;
}

export interface TableSettings {
  /** The table's name, after its schema if it has one. */
  readonly path: readonly string[];
  readonly columns: Required<SqlColumns>;
  readonly create: boolean;
}

/** Quoted, ready for a statement. */
export interface Names extends Required<SqlColumns> {
  readonly table: string;
  /** With its dot, or empty. */
  readonly schema: string;
  readonly bareTable: string;
  readonly index: string;
}

export const TABLE_OPTIONS = ['table', 'columns', 'createTable'];

const COLUMNS = {
  key: 'cache_key',
  longKey: 'long_key',
  record: 'record',
  expiresAt: 'expires_at',
};
/** PostgreSQL would cut a longer name short without a word. */
const LONGEST_NAME = 63;
const NAME_RULE = `of 1 to ${LONGEST_NAME} bytes, with no control character`;

export function readTableOptions(options: SqlTableOptions): TableSettings {
  const { table = 'hoard_cache', columns: given = {}, createTable = true } = options;
  checkType('table', table, 'string');
  checkType('createTable', createTable, 'boolean');
  const path = table.split('.');
  if (path.length > 2 || !path.every(isName)) {
    throw invalidOption('table', `"name" or "schema.name", each ${NAME_RULE}`, table);
  }
  checkOptionNames(given, Object.keys(COLUMNS), '"columns"');
  const columns = { ...COLUMNS };
  for (const [role, name] of Object.entries(given) as [keyof SqlColumns, unknown][]) {
    if (name === undefined) continue;
    if (!isName(name)) throw invalidOption(`columns.${role}`, `a name ${NAME_RULE}`, name);
    columns[role] = name;
  }
  const names = Object.values(columns).map((name) => name.toLowerCase());
  if (new Set(names).size < names.length) {
    throw new ConfigurationError('Option "columns" gives two columns one name. Rename one.');
  }
  return { path, columns, create: createTable };
}

export function quoteNames({ path, columns }: TableSettings, mark: string): Names {
  const quote = (name: string): string => mark + name.replaceAll(mark, mark + mark) + mark;
  const bareTable = path[path.length - 1];
  return {
    table: path.map(quote).join('.'),
    schema: path.length > 1 ? `${quote(path[0])}.` : '',
    bareTable: quote(bareTable),
    index: quote(indexName(bareTable)),
    key: quote(columns.key),
    longKey: quote(columns.longKey),
    record: quote(columns.record),
    expiresAt: quote(columns.expiresAt),
  };
}

function indexName(table: string): string {
  const name = `${table}_expiry`;
  return isName(name)
    ? name
    : `hoard_${createHash('sha256').update(table).digest('hex').slice(0, 32)}`;
}

function isName(name: unknown): name is string {
  if (typeof name !== 'string' || name === '') return false;
  return Buffer.byteLength(name) <= LONGEST_NAME && !/[\p{Cc}\p{Surrogate}]/u.test(name);
}
