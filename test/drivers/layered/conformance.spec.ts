import { randomBytes } from 'node:crypto';
import { layeredDriver } from '../../../lib/drivers/layered-driver.js';
import { redisDriver } from '../../../lib/drivers/redis/redis-driver.js';
import { describeDriver } from '../../../lib/testing/conformance/describe-driver.js';
import { describeWith } from '../../support/describe-with.js';
import { temporaryFolders } from '../file/temporary-folders.js';
import { withRedis } from '../redis/with-redis.js';

const newFolder = temporaryFolders();
const over = (...layers) => layeredDriver({ layers });

/** A local layer is exact only for its own process; the tests of the bus cover the others. */
const LOCAL = { singleProcess: true };
const NO_COUNTER_RECORDS = 'it writes a plain counter, which encryption never does';

describeDriver('Memory over memory', () => over('memory:', 'memory:'));

describeWith('redis-server', 'layers with Redis', () => {
  const redis = withRedis();
  const [lmdb, sqlite] = [`lmdb:${newFolder()}`, `sqlite:${newFolder()}/cache.db`];
  const hostRedis = () => ({ ...redisDriver(redis.url), reach: 'host' });
  const encoding = {
    compression: { algorithm: 'gzip' as const, threshold: 1 },
    encryption: { keys: [randomBytes(32)] },
  };

  describeDriver('Memory over Redis', () => over('memory:', redis.url), LOCAL);
  describeDriver('Memory over Redis, compressed and encrypted', () => over('memory:', redis.url), {
    ...LOCAL,
    encoding,
    skip: {
      'every kind of record comes back as it was written': NO_COUNTER_RECORDS,
      "the driver's own increment, if offered, changes only the counter that was read":
        NO_COUNTER_RECORDS,
    },
  });
  describeDriver('LMDB over Redis', () => over(lmdb, redis.url));
  describeDriver('Redis over SQLite', () => over(hostRedis(), sqlite));
  describeDriver(
    'Memory over Redis over SQLite',
    () => over('memory:', hostRedis(), sqlite),
    LOCAL,
  );
});
