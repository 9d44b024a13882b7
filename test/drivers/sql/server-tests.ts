import { describe, expect, it } from '@jest/globals';
import {
  describeOutages,
  describeWrongPassword,
  serverOutages,
} from '../outages/describe-outages.js';

/** `clients` has, by name, a function that opens each kind of client that a user can bring. */
export function describeServer(db, open, clients) {
  describe('the server', () => {
    it.each(Object.keys(clients))(
      "is reached through a user's %s, which stays open",
      async (name) => {
        const client = await clients[name]();
        try {
          for (const count of [1, 2]) {
            const manager = open({ store: db.factory({ client }), prefix: name });
            expect(await manager.getPool().increment('n')).toBe(count);
            expect(await manager.client()).toBe(client);
            await manager.close();
          }
        } finally {
          await client.end();
        }
      },
    );

    describeWrongPassword(
      open,
      (password) => db.url.replace('test-password', password),
      /password authentication failed|Access denied/,
    );
    describeOutages(
      open,
      () => db.url,
      serverOutages(() => [db.server], { durable: true }),
    );
  });
}
