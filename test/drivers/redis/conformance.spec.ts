import { afterAll, beforeAll } from '@jest/globals';
import { describeDriver } from '../../../lib/testing/conformance/describe-driver.js';
import { describeWith } from '../../support/describe-with.js';
import { startRedis } from '../../support/servers/redis.js';

describeWith('redis-server', 'a real server', () => {
  let server;
  beforeAll(async () => {
    server = await startRedis();
  });
  afterAll(() => server.stop());

  describeDriver('Redis', () => server.url);
});
