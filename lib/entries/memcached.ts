export type { MemcachedClient } from '../drivers/memcached/memcached-client.js';
export {
  memcachedDriver,
  type MemcachedDriverOptions,
} from '../drivers/memcached/memcached-driver.js';
export type { MemcachedServers } from '../drivers/memcached/memcached-servers.js';
