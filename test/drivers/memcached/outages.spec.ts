import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { afterEach, beforeEach, expect, it } from '@jest/globals';
import { memcachedDriver } from '../../../lib/entries/memcached.js';
import { RawStore } from '../../../lib/testing/conformance/raw-store.js';
import { eventually, times } from '../../../lib/testing/conformance/steps.js';
import { describeWith } from '../../support/describe-with.js';
import { startMemcached } from '../../support/servers/memcached.js';
import { managersForEachTest } from '../open-managers.js';
import { statOf } from './with-memcached.js';

const open = managersForEachTest();
const OUTAGES = [
  ['pause', 'resume'],
  ['kill', 'restart'],
];

describeWith('memcached', 'when Memcached fails', () => {
  let server;
  let other;
  beforeEach(async () => {
    [server, other] = [await startMemcached(), undefined];
  });
  afterEach(() => Promise.all([server.stop(), other?.stop()]));
  const hasty = () => open({ store: memcachedDriver(server.url), storeTimeout: '200ms' });

  it.each(OUTAGES)('a write given up after a %s does not land after a %s', async (fail, mend) => {
    await server[fail]();
    const raw = await RawStore.of(hasty());
    await expect(raw.put(raw.key('late'), 1)).rejects.toThrow(server.address);
    await server[mend]();
    await eventually('it answers', () => raw.put(raw.key('a'), 1).then(Boolean, () => false));
    expect(await raw.values(raw.key('late'), raw.key('a'))).toEqual([undefined, 1]);
  });

  it.each(['pause', 'kill'])('close ends the calls in flight after a %s', async (fail) => {
    const manager = open({ store: memcachedDriver(server.url), storeTimeout: '1h' });
    const raw = await RawStore.of(manager);
    await raw.put(raw.key('a'), 1);
    await server[fail]();
    const pending = raw.read(raw.key('a')).catch(() => 'failed');
    await manager.close();
    expect(await pending).toBe('failed');
  });

  it("fails only a dead server's keys, and does not move them", async () => {
    other = await startMemcached();
    const raw = await RawStore.of(
      open({ store: memcachedDriver(`${server.url},${other.address}`) }),
    );
    const keys = times(100, (n) => raw.key(`k${n}`));
    await Promise.all(keys.map((key) => raw.put(key, 1)));
    const kept = await statOf(server, 'curr_items');
    expect(kept > 0 && kept < keys.length).toBe(true);
    await other.kill();
    for (const call of times(8, (n) => (key) => (n % 2 ? raw.read(key) : raw.put(key, 2)))) {
      const outcomes = await Promise.allSettled(keys.map(call));
      expect(outcomes.filter(({ status }) => status === 'fulfilled')).toHaveLength(kept);
    }
    expect(await statOf(server, 'curr_items')).toBe(kept);
  });

  it('says so if the server wants a password', async () => {
    const file = join(server.folder, 'users');
    writeFileSync(file, 'me:secret\n');
    other = await startMemcached(['-Y', file]);
    const manager = open({ store: memcachedDriver(other.url) });
    expect(await manager.getPool().set('a', 1)).toBe(false);
    expect(manager.logged[0]).toMatch(/wants a password/);
  });
});
