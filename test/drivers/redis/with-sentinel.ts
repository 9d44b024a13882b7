import { afterAll, beforeAll } from '@jest/globals';
import { redisDriver } from '../../../lib/drivers/redis/redis-driver.js';
import { startRedisSentinel } from '../../support/servers/redis-sentinel.js';

/** A master, its replica and their Sentinels, for the surrounding suite. */
export function withSentinel(options = {}) {
  const group: any = {
    store: (more) => redisDriver({ sentinels: group.sentinels, name: group.name, ...more }),
  };
  beforeAll(async () => void Object.assign(group, await startRedisSentinel(options)));
  afterAll(() => group.stop());
  return group;
}
