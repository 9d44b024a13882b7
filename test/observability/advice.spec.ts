import { describe, expect, it, jest } from '@jest/globals';
import { adviceFor, layeredDriver, memoryDriver } from '../../lib/entries/core.js';
import { failure, open, useFakeTime } from '../core/pools/managers.js';
import { mapDriver } from '../drivers/map-driver.js';

useFakeTime();

async function visit(pool, keys: number, rounds: number, pause = 0, value: unknown = 1) {
  for (let round = 0; round < rounds; round++) {
    for (let key = 0; key < keys; key++) await pool.remember(key, () => value);
    jest.advanceTimersByTime(pause);
  }
}

const only = (kind: string, evidence: RegExp) => [
  { kind, pool: 'default', message: expect.stringMatching(evidence) },
];

describe('advice', () => {
  it('is silent on a cache that helps, on one that has hardly been used, and on counters', async () => {
    const { hoard, pool } = open({ ttl: '10m', pools: [{ name: 'new' }, { name: 'limits' }] });
    await visit(pool, 200, 10, 1000);
    await visit(hoard.getPool('new'), 20, 1);
    for (let call = 0; call < 200; call++) await hoard.getPool('limits').increment('ip');
    expect(adviceFor(hoard)).toEqual([]);
  });

  it('finds a pool that is written but rarely read', async () => {
    const { hoard, pool } = open();
    await visit(pool, 1200, 1);
    await visit(pool, 3, 1);
    expect(adviceFor(hoard)).toEqual(only('rarely-read', /1,200 writes led to 3 hits/));
  });

  it('finds a ttl that is shorter than the time between uses', async () => {
    const { hoard, pool } = open({ ttl: '30s' });
    await visit(pool, 40, 4, 50_000);
    expect(adviceFor(hoard)).toEqual(
      only('short-ttl', /120 of 120 reads.*about 50 s.*ttl of 30 s/),
    );
  });

  it('does not blame the ttl for invalidations', async () => {
    const { hoard, pool } = open({ ttl: '30s' });
    for (let round = 0; round < 3; round++) await visit(pool, 30, 1, 1000).then(() => pool.clear());
    expect(adviceFor(hoard)).toEqual([]);
  });

  it('finds large values, unless they are compressed or stay in memory', async () => {
    const managers = [{ store: mapDriver() }, { store: mapDriver(), compression: true }, {}].map(
      open,
    );
    for (const { pool } of managers) await visit(pool, 10, 1, 0, 'x'.repeat(100 * 1024));
    expect(managers.map(({ hoard }) => adviceFor(hoard))).toEqual([
      only('uncompressed', /100.0 KiB on average over 10 writes/),
      [],
      [],
    ]);
  });

  it('finds a memory store that evicts too soon', async () => {
    const { hoard, pool } = open({ store: memoryDriver({ maxItems: 50 }) });
    await visit(pool, 100, 3, 4000);
    expect(adviceFor(hoard)).toEqual(
      only('early-eviction', /250 live entries.*300 reads.*maxItems/),
    );
  });

  it('asks for no more memory for keys that never come back', async () => {
    const { hoard, pool } = open({ store: memoryDriver({ maxItems: 50 }) });
    await visit(pool, 1000, 1);
    expect(adviceFor(hoard)).toEqual(only('rarely-read', /1,000 writes.*950 entries were evicted/));
  });

  it('finds a memory layer that sends its reads on to a layer in between', async () => {
    const layers = [memoryDriver({ maxItems: 50 }), { ...mapDriver(), name: 'disk' }, mapDriver()];
    const { hoard, pool } = open({ store: layeredDriver({ layers, localTtl: '1m' }) });
    await visit(pool, 100, 8);
    expect(hoard.stats().hitsByLayer).toEqual({ memory: 0, disk: 700, map: 0 });
    expect(adviceFor(hoard)).toEqual(only('early-eviction', /800 reads found nothing/));
  });

  it('does not blame the ttl for hits that sampling passed over', async () => {
    const random = jest.spyOn(Math, 'random').mockReturnValue(0.999);
    const { hoard, pool } = open({ ttl: '30s' });
    for (let read = 0; read < 210; read++) await pool.get('burst');
    await visit(pool, 25, 10);
    jest.advanceTimersByTime(60_000);
    await visit(pool, 25, 10);
    random.mockRestore();
    expect(hoard.stats().hits).toBe(450);
    expect(adviceFor(hoard)).toEqual([]);
  });

  it('is silent on encrypted counters too', async () => {
    const { hoard, pool } = open({ store: mapDriver(), encryption: { keys: [Buffer.alloc(32)] } });
    for (let call = 0; call < 200; call++) await pool.increment('ip');
    expect(adviceFor(hoard)).toEqual([]);
  });

  it('finds large values among counters', async () => {
    const { hoard, pool } = open({ store: mapDriver() });
    await visit(pool, 10, 1, 0, 'x'.repeat(20 * 1024));
    for (let call = 0; call < 20; call++) await pool.increment('n');
    expect(adviceFor(hoard)).toEqual(only('uncompressed', /20.0 KiB on average over 10 writes/));
  });

  it('names what it needs', () => {
    expect(() => adviceFor({} as never)).toThrow(
      failure('ConfigurationError', 'takes a CacheManager'),
    );
  });
});
