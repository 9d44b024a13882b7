export type { LmdbClient } from '../drivers/lmdb/lmdb-client.js';
export { lmdbDriver, type LmdbDriverOptions } from '../drivers/lmdb/lmdb-driver.js';
