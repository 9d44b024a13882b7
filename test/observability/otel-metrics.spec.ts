import { describe, expect, it, jest } from '@jest/globals';
import { AggregationTemporality, MeterProvider, MetricReader } from '@opentelemetry/sdk-metrics';
import { instrumentHoard } from '../../lib/entries/otel.js';
import { open, useFakeTime } from '../core/pools/managers.js';
import { deadDriver } from './dead-driver.js';

useFakeTime();

class Reader extends MetricReader {
  protected async onForceFlush() {}
  protected async onShutdown() {}
}

function setUp(options = {}, temporality = AggregationTemporality.CUMULATIVE) {
  const reader = new Reader({ aggregationTemporalitySelector: () => temporality });
  const meterProvider = new MeterProvider({ readers: [reader] });
  const opened = open({ stores: { dead: deadDriver() } });
  const undo = instrumentHoard(opened.hoard, { meterProvider, spans: false, ...options });
  async function collect() {
    const { resourceMetrics, errors } = await reader.collect();
    expect(errors).toEqual([]);
    const all = resourceMetrics.scopeMetrics.flatMap(({ metrics }) => metrics);
    return Object.fromEntries(
      all.map(({ descriptor, dataPoints }) => [
        descriptor.name,
        dataPoints.map(({ attributes, value }) => ({ ...attributes, value })),
      ]),
    );
  }
  return { ...opened, undo, collect, meterProvider };
}

describe('metrics', () => {
  it('are the figures, with no listener or tracer on the calls', async () => {
    const { hoard, pool, collect } = setUp();
    const find = pool
      .namespace('secret')
      .memoize('find', (_key: string) => jest.advanceTimersByTime(250));
    for (let call = 0; call < 5; call++) await find('secret');
    await pool.get('secret');

    const metrics = await collect();
    const direct = { 'hoard.pool': 'default' };
    const method = { ...direct, 'hoard.method': 'find' };
    expect(metrics['hoard.hits']).toContainEqual({ ...method, 'hoard.layer': 'memory', value: 4 });
    expect(metrics['hoard.misses']).toEqual([
      { ...direct, value: 1 },
      { ...method, value: 1 },
    ]);
    expect(metrics['hoard.load_time']).toContainEqual({ ...method, value: 0.25 });
    expect(metrics['hoard.time_saved']).toContainEqual({ ...method, value: 1 });
    expect(JSON.stringify(metrics)).not.toMatch(/secret|store/);
    const { tracers, reporter } = hoard.stores.settings;
    expect([tracers.isActive, reporter.isWatched]).toEqual([false, false]);
  });

  it('give percentiles of what came since the last collection', async () => {
    const { pool, collect } = setUp();
    for (const took of [1000, 10]) {
      await pool.remember(took, () => jest.advanceTimersByTime(took));
      const points = (await collect())['hoard.load_latency'];
      expect(points.map((point) => point['hoard.quantile'])).toEqual(['0.5', '0.95', '0.99']);
      expect(Math.abs((Number(points[2].value) * 1000) / took - 1)).toBeLessThan(0.091);
    }
  });

  it('check health once a collection, if asked', async () => {
    const { hoard, collect } = setUp({ health: true });
    const health = jest.spyOn(hoard, 'health');
    await collect();
    expect((await collect())['hoard.store_up']).toEqual([
      { 'hoard.store': 'default', value: 1 },
      { 'hoard.store': 'dead', value: 0 },
    ]);
    expect(health).toHaveBeenCalledTimes(2);
  });

  it('keep two managers apart by attributes, and stop for the one that is undone', async () => {
    const { DELTA } = AggregationTemporality;
    const { pool, collect, undo, meterProvider } = setUp({ attributes: { app: 'a' } }, DELTA);
    const other = open();
    instrumentHoard(other.hoard, { meterProvider, attributes: { app: 'b' } });
    const misses = async () => {
      await Promise.all([pool.get('k'), other.pool.getMany(['k', 'l'])]);
      return (await collect())['hoard.misses'].map((point) => [point['app'], point.value]);
    };
    expect(await misses()).toEqual([
      ['a', 1],
      ['b', 2],
    ]);
    undo();
    expect(await misses()).toEqual([['b', 2]]);
  });

  it('can be left out', async () => {
    expect(await setUp({ metrics: false }).collect()).toEqual({});
  });
});
