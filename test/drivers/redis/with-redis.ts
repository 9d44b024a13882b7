import { afterAll, beforeAll, beforeEach } from '@jest/globals';
import { Redis } from 'ioredis';
import { startRedis } from '../../support/servers/redis.js';

/** A server for the surrounding suite, empty before each test, with an `admin` client on it. */
export function withRedis(extraArgs = []) {
  const redis = { server: undefined, url: '', admin: undefined };
  beforeAll(async () => {
    redis.server = await startRedis(extraArgs);
    redis.url = redis.server.url;
    redis.admin = new Redis(redis.url);
  });
  beforeEach(() => redis.admin.flushall());
  afterAll(async () => {
    redis.admin.disconnect();
    await redis.server.stop();
  });
  return redis;
}
