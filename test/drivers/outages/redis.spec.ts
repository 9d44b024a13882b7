import { redisDriver } from '../../../lib/drivers/redis/redis-driver.js';
import { describeWith } from '../../support/describe-with.js';
import { managersForEachTest } from '../open-managers.js';
import { withCluster } from '../redis/with-cluster.js';
import { withRedis } from '../redis/with-redis.js';
import { withSentinel } from '../redis/with-sentinel.js';
import { describeOneOfSeveral } from './describe-one-of-several.js';
import { describeOutages, describeWrongPassword, serverOutages } from './describe-outages.js';

const open = managersForEachTest();

function describeRedis(settings, masters) {
  const store = (more = {}) => redisDriver({ ...settings(), ...more });
  const forWorker = () => ({ from: 'nestjs-hoard/redis', call: 'redisDriver', with: settings() });
  describeWrongPassword(
    open,
    (password) => store({ options: { username: 'nobody', password } }),
    /WRONGPASS/,
  );
  describeOutages(open, store, serverOutages(masters), forWorker);
}

describeWith('redis-server', 'outages of one Redis', () => {
  const redis = withRedis();
  describeRedis(
    () => ({ url: redis.url }),
    () => [redis.server],
  );
});

describeWith('redis-server', 'outages of a Redis Cluster', () => {
  const cluster = withCluster();
  describeRedis(
    () => ({ cluster: cluster.nodes }),
    () => cluster.servers,
  );
  describeOneOfSeveral(open, cluster.store, () => cluster.servers);
});

describeWith('redis-server', 'outages of a master that its Sentinels do not replace', () => {
  const group = withSentinel({ downAfter: 60_000 });
  describeRedis(
    () => ({ sentinels: group.sentinels, name: group.name }),
    () => [group.servers[0]],
  );
});
