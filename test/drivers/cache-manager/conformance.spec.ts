import { createCache } from 'cache-manager';
import { Keyv } from 'keyv';
import { cacheManagerDriver } from '../../../lib/entries/cache-manager.js';
import { describeDriver } from '../../../lib/testing/conformance/describe-driver.js';
import { IterableAdapter, RemoteAdapter } from './adapters.js';

const BACK_ENDS = {
  'A cache-manager cache with a default ttl': () => createCache({ ttl: 1 }),
  'A non-blocking cache with two stores': () =>
    createCache({ stores: [new Keyv(), new Keyv(new IterableAdapter())], nonBlocking: true }),
  'A Keyv with a default ttl': () => new Keyv({ ttl: 1 }),
  'A store adapter that cannot iterate': () => new RemoteAdapter(),
};

for (const [name, create] of Object.entries(BACK_ENDS)) {
  describeDriver(name, () => cacheManagerDriver(create()), { singleProcess: true });
}
