import { memcachedDriver } from '../../../lib/entries/memcached.js';
import { describeDriver } from '../../../lib/testing/conformance/describe-driver.js';
import { describeWith } from '../../support/describe-with.js';
import { withMemcached } from './with-memcached.js';

describeWith('memcached', 'real servers', () => {
  const [first, second] = [withMemcached(), withMemcached()];
  let turn = 0;

  describeDriver('One Memcached server', () => memcachedDriver(first.server.url));

  describeDriver('Two Memcached servers', () => {
    const servers = [first.server.address, second.server.address];
    const recipes = [servers, servers.toReversed()].map((list) =>
      memcachedDriver({ servers: list }),
    );
    // The managers of a test list the servers in different orders.
    return { ...recipes[0], open: (context) => recipes[turn++ % 2].open(context) };
  });
});
