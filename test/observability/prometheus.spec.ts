import { spawnSync } from 'node:child_process';
import { describe, expect, it, jest } from '@jest/globals';
import { layeredDriver, memoryDriver, toPrometheus } from '../../lib/entries/core.js';
import { failure, open, useFakeTime } from '../core/pools/managers.js';
import { mapDriver } from '../drivers/map-driver.js';
import { describeWith } from '../support/describe-with.js';
import { findProgram } from '../support/servers/programs.js';
import { deadDriver } from './dead-driver.js';

useFakeTime();

const HOSTILE = [
  'a"} 1\nfake_total{x="',
  'end\\',
  '\r\0# HELP',
  '__proto__',
  '😀',
  '\ud800',
  '\ud801',
];

function seriesOf(text: string): Map<string, number> {
  const lines = text.split('\n').filter((line) => line !== '' && !line.startsWith('#'));
  const series = new Map(
    lines.map((line) => [line.slice(0, line.lastIndexOf(' ')), Number(line.split(' ').at(-1))]),
  );
  expect(series.size).toBe(lines.length);
  return series;
}

function sumOf(text: string, name: string): number {
  const own = [...seriesOf(text)].filter(([series]) => series.split('{')[0] === name);
  return own.reduce((sum, [, value]) => sum + value, 0);
}

async function busy(names = ['find']) {
  const { hoard } = open({
    store: layeredDriver({ layers: [memoryDriver(), mapDriver()], localTtl: '1s' }),
    stores: { 'dead "one"': deadDriver(), small: memoryDriver({ maxItems: 1, maxSize: '1mb' }) },
    pools: [{ name: 'shop.items' }, { name: 'tiny', store: 'small' }],
  });
  const items = hoard.getPool('shop.items').namespace('secret-namespace');
  for (const name of names) {
    const find = items.memoize(name, (key: string) => key, { tags: 'secret-tag' });
    await find('secret-key');
    jest.advanceTimersByTime(1500);
    for (let call = 0; call < 3; call++) await find('secret-key');
  }
  await items.get('secret-key');
  await hoard.getPool('shop').remember('k', () => 1);
  await hoard.getPool('tiny').setMany({ a: 1, b: 2 });
  await hoard.getPool('tiny').delete('b');
  await hoard.invalidateTags('secret-tag');
  return hoard;
}

describe('toPrometheus', () => {
  it('has series that add up to the figures, by pool, method and layer', async () => {
    const hoard = await busy();
    const text = toPrometheus(hoard);
    const expected = { hits: 3, misses: 3, loads: 2, sets: 4, deletes: 1, evictions: 1 };
    expect(hoard.stats()).toMatchObject(expected);
    for (const [name, count] of Object.entries({ ...expected, invalidated_tags: 1 })) {
      expect([name, sumOf(text, `hoard_${name}_total`)]).toEqual([name, count]);
    }
    expect(sumOf(text, 'hoard_written_bytes_total')).toBe(hoard.stats().bytesWritten);
    expect(Object.fromEntries(seriesOf(text))).toMatchObject({
      'hoard_hits_total{pool="shop.items",method="find",layer="memory"}': 2,
      'hoard_hits_total{pool="shop.items",method="find",layer="map"}': 1,
      'hoard_misses_total{pool="shop.items",method=""}': 1,
      'hoard_misses_total{pool="shop",method=""}': 1,
      'hoard_misses_total{pool="default",method=""}': 0,
    });
    expect(text).not.toMatch(/secret|store=/);
  });

  it('has histograms in seconds, with exact buckets', async () => {
    const { hoard, pool } = open();
    for (const took of [4, 5, 1024, 60_000]) {
      await pool.remember(took, () => jest.advanceTimersByTime(took));
    }
    const series = seriesOf(toPrometheus(hoard));
    const of = (suffix, more = '') =>
      series.get(`hoard_load_duration_seconds_${suffix}{pool="default",method=""${more}}`);
    const bounds = ['0.002', '0.004', '0.008', '0.512', '1.024', '32.768', '+Inf'];
    expect(bounds.map((le) => of('bucket', `,le="${le}"`))).toEqual([0, 1, 2, 2, 3, 3, 4]);
    expect([of('sum'), of('count')]).toEqual([61.033, 4]);
  });

  it('adds the health of each store, without what a store cannot tell', async () => {
    const hoard = await busy();
    const text = toPrometheus(hoard, { health: await hoard.health() });
    expect(Object.fromEntries(seriesOf(text))).toMatchObject({
      'hoard_store_up{store="default"}': 1,
      'hoard_store_up{store="dead \\"one\\""}': 0,
      'hoard_store_queued_invalidations{store="dead \\"one\\""}': 1,
      'hoard_store_limit_bytes{store="small"}': 2 ** 20,
      'hoard_store_evictions_total{store="small"}': 1,
    });
    expect(text).not.toContain('hoard_store_size_bytes{store="default"}');
  });

  it('keeps any name within its label, and no series twice', async () => {
    const text = toPrometheus(await busy(HOSTILE));
    expect(text).not.toMatch(/^fake|\p{Surrogate}/mu);
    expect(text).toContain('method="a\\"} 1\\nfake_total{x=\\""');
    expect(sumOf(text, 'hoard_hits_total')).toBe(3 * HOSTILE.length);
  });

  it('names a mistake in its use', () => {
    const { hoard } = open();
    const refuses = (call, text) => expect(call).toThrow(failure('ConfigurationError', text));
    refuses(() => toPrometheus(hoard.stats() as never), 'takes a CacheManager');
    refuses(() => toPrometheus(hoard, { helth: 1 } as never), '"health"');
    for (const health of [hoard.health(), true, null]) {
      refuses(() => toPrometheus(hoard, { health } as never), 'await manager.health()');
    }
  });
});

describeWith('promtool', 'promtool', () => {
  const check = (input: string) =>
    spawnSync(findProgram('promtool'), ['check', 'metrics'], { input, encoding: 'utf8' });

  it('finds no fault, before any use or with hostile names', async () => {
    const hoard = await busy(HOSTILE);
    const text = toPrometheus(hoard, { health: await hoard.health() });
    for (const each of [toPrometheus(open().hoard), text]) {
      expect(check(each)).toMatchObject({ status: 0, stdout: '', stderr: '' });
    }
    expect(check(text.replaceAll('\\"', '"')).status).not.toBe(0);
  });
});
