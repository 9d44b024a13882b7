import { afterEach } from '@jest/globals';
import { createHoard } from '../../lib/create-hoard.js';

/** Gives a `createHoard` whose managers log to `manager.logged` and close after each test. */
export function managersForEachTest() {
  const managers = [];
  afterEach(() => Promise.all(managers.splice(0).map((manager) => manager.close())));
  return (options) => {
    const logged = [];
    const note = (message) => logged.push(message);
    const logger = { warn: note, error: note };
    managers.push(createHoard({ storeTimeout: '20s', logger, ...options }));
    return Object.assign(managers.at(-1), { logged });
  };
}
