export type { RedisClient } from '../drivers/redis/redis-client.js';
export { redisDriver, type RedisDriverOptions } from '../drivers/redis/redis-driver.js';
