import { describeWith } from '../../support/describe-with.js';
import { withMemcached } from '../memcached/with-memcached.js';
import { managersForEachTest } from '../open-managers.js';
import { describeOneOfSeveral } from './describe-one-of-several.js';
import { describeOutages, serverOutages } from './describe-outages.js';

const open = managersForEachTest();

describeWith('memcached', 'outages of Memcached', () => {
  const [first, second] = [withMemcached(), withMemcached()];
  describeOutages(
    open,
    () => first.server.url,
    serverOutages(() => [first.server]),
  );
  describeOneOfSeveral(
    open,
    () => `${first.server.url},${second.server.address}`,
    () => [first.server, second.server],
  );
});
