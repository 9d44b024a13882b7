import { describe, expect, it } from '@jest/globals';
import { inspect } from 'node:util';
import { eventually } from '../../../lib/testing/conformance/steps.js';

/** `clients` has, by name, a function that opens each kind of client that a user can bring. */
export function describeServer(db, open, clients) {
  const hasty = () => open({ store: db.driver(), storeTimeout: '500ms' });
  const recovers = (pool) => eventually('it answers', () => pool.set('probe', 1));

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

    it('reports a wrong password without showing it', async () => {
      const store = db.factory(db.url.replace('test-password', 'wrong-secret'));
      const error = await open({ store })
        .getPool()
        .increment('n')
        .catch((thrown) => thrown);
      expect(error.message).toMatch(/password authentication failed|Access denied/);
      expect(inspect(error, { depth: null })).not.toContain('wrong-secret');
    });

    it('is a miss while paused, does not hold up close, and is used again after', async () => {
      const [pool, closing] = [hasty().getPool(), hasty()];
      await Promise.all([recovers(pool), recovers(closing.getPool())]);
      db.server.pause();
      try {
        const reads = [pool.get('probe'), closing.getPool().get('probe')];
        expect(await Promise.all(reads)).toEqual([undefined, undefined]);
        await closing.close();
      } finally {
        db.server.resume();
      }
      await recovers(pool);
    });

    it('is used again after a crash, also by a manager that started meanwhile', async () => {
      const early = hasty().getPool();
      await recovers(early);
      await db.server.kill();
      const late = hasty().getPool();
      expect([await early.set('lost', 1), await late.set('lost', 1)]).toEqual([false, false]);
      await db.server.restart();
      await Promise.all([recovers(early), recovers(late)]);
      expect(await early.has('lost')).toBe(false);
    });
  });
}
