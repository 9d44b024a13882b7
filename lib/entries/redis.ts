export type {
  RedisAddress,
  RedisClient,
  RedisClusterClient,
} from '../drivers/redis/redis-client.js';
export { redisDriver } from '../drivers/redis/redis-driver.js';
export type { RedisDriverOptions } from '../drivers/redis/redis-options.js';
