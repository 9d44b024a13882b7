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

    it('gives up a connection that has become read-only, as after a failover', async () => {
      const isPostgres = db.heading === 'PostgreSQL';
      const manager = open({ store: db.driver(), prefix: 'demoted' });
      const pool = manager.getPool();
      await pool.get('a');
      const client: any = await manager.client();
      const characteristics = isPostgres ? 'CHARACTERISTICS AS' : '';
      await client.query(`SET SESSION ${characteristics} TRANSACTION READ ONLY`);
      expect([await pool.delete('a'), await pool.delete('b')]).toEqual([false, true]);
    });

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
