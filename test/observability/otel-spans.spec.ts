import { afterAll, beforeAll, describe, expect, it, jest } from '@jest/globals';
import { context, SpanStatusCode, trace } from '@opentelemetry/api';
import { AsyncLocalStorageContextManager } from '@opentelemetry/context-async-hooks';
import * as sdk from '@opentelemetry/sdk-trace-base';
import { instrumentHoard } from '../../lib/entries/otel.js';
import { failure, open, useFakeTime } from '../core/pools/managers.js';
import { mapDriver } from '../drivers/map-driver.js';
import { Gate } from '../support/gate.js';
import { deadDriver } from './dead-driver.js';

useFakeTime();
beforeAll(
  () => void context.setGlobalContextManager(new AsyncLocalStorageContextManager().enable()),
);
afterAll(() => [context, trace].forEach((api) => api.disable()));

function setUp(managerOptions = {}, options = {}) {
  const exporter = new sdk.InMemorySpanExporter();
  const spanProcessors = [new sdk.SimpleSpanProcessor(exporter)];
  const tracerProvider = new sdk.BasicTracerProvider({ spanProcessors });
  const opened = open({ store: mapDriver(), ...managerOptions });
  const undo = instrumentHoard(opened.hoard, { tracerProvider, ...options });
  const within = (name, work) =>
    tracerProvider
      .getTracer('app')
      .startActiveSpan(name, (span) => work().finally(() => span.end()));
  return { ...opened, undo, within, tracerProvider, spans: () => exporter.getFinishedSpans() };
}

const told = (spans) =>
  JSON.stringify(
    spans.map(({ name, attributes, events, status }) => [name, attributes, events, status]),
  );

describe('spans', () => {
  it("nest between the caller's span and the loader's", async () => {
    const { pool, within, spans } = setUp();
    const find = pool.memoize('find', () => within('query', async () => 1));
    await within('request', () => find().then(() => find()));
    const [query, miss, hit, request] = spans();
    expect([query, miss, hit].map((span) => span.parentSpanContext?.spanId)).toEqual(
      [miss, request, request].map((span) => span.spanContext().spanId),
    );
    const common = {
      'hoard.operation': 'remember',
      'hoard.pool': 'default',
      'hoard.method': 'find',
      'hoard.key_count': 1,
    };
    expect([miss.name, miss.attributes, hit.attributes]).toEqual([
      'hoard.remember default',
      { ...common, 'hoard.hits': 0, 'hoard.misses': 1, 'hoard.loads': 1, 'hoard.sets': 1 },
      { ...common, 'hoard.hits': 1, 'hoard.misses': 0, 'hoard.layer': 'map' },
    ]);
  });

  it('are one for each operation', async () => {
    const { hoard, pool, spans } = setUp();
    await pool.setMany({ a: 1, b: 2 });
    await pool.has('a');
    await pool.add('c', 1);
    await pool.pull('c');
    await pool.touch('a', 10);
    await pool.increment('n');
    await pool.deleteMany(['a', 'b']);
    await pool.clear();
    const ofPool = ['set', 'get', 'add', 'pull', 'touch', 'increment', 'delete', 'clear'];
    await hoard.invalidateTags('t');
    await hoard.clear();
    expect(spans().map(({ name }) => name)).toEqual([
      ...ofPool.map((name) => `hoard.${name} default`),
      'hoard.invalidateTags',
      'hoard.clear',
    ]);
  });

  it('count their own keys, in shared batches and around nested calls', async () => {
    const { pool, spans } = setUp();
    await pool.setMany({ a: 1, b: 2 });
    await Promise.all([
      pool.getMany(['a', 'b', 'x']),
      pool.get('y'),
      pool.rememberMany(['a', 'c', 'd'], () => pool.getMany(['a', 'b'])),
    ]);
    const counts = spans().map(({ attributes }) =>
      ['operation', 'hits', 'misses'].map((name) => attributes[`hoard.${name}`]).join(' '),
    );
    expect(counts.slice(1).sort()).toEqual(['get 0 1', 'get 2 0', 'get 2 1', 'remember 1 2']);
  });

  it('show a stale hit, and a write that was refused', async () => {
    const { pool, spans } = setUp({ ttl: 1, staleWhileRevalidate: '1m' });
    const gate = new Gate();
    const loading = pool.remember('k', gate.loader(1));
    await gate.reached;
    await pool.set('k', 2);
    gate.open();
    await loading;
    jest.advanceTimersByTime(2000);
    await pool.remember('k', () => 3);
    expect(spans().slice(1)).toMatchObject([
      { attributes: { 'hoard.refused_writes': 1 } },
      { attributes: { 'hoard.hits': 1, 'hoard.stale_hits': 1 } },
    ]);
  });

  it('show a bypassed store to each caller that met it, and to no other', async () => {
    const { hoard, pool, spans } = setUp({
      stores: { dead: deadDriver() },
      pools: [{ name: 'lost', store: 'dead' }],
    });
    const lost = hoard.getPool('lost');
    await pool.remember('k', () =>
      Promise.all([lost.get('a'), lost.remember('b', () => 1), lost.set('c', 1), lost.delete('d')]),
    );
    const failed = spans().filter(({ attributes }) => attributes['hoard.store_failed']);
    expect(failed.map(({ name }) => name).sort()).toEqual(
      ['delete', 'get', 'remember', 'set'].map((name) => `hoard.${name} lost`),
    );
    for (const { name, status, events, attributes } of failed) {
      expect(status.code).toBe(SpanStatusCode.UNSET);
      expect(events).toMatchObject([
        { name: 'hoard.error', attributes: { 'hoard.store': 'dead', 'error.type': 'StoreError' } },
      ]);
      expect(attributes['hoard.queued']).toBe(name.includes('delete') || undefined);
    }
  });

  it.each([
    [new RangeError('no'), 'RangeError'],
    [undefined, '_OTHER'],
  ])('fail with a call that rejects with %s', async (error, type) => {
    const { pool, spans } = setUp();
    await expect(pool.remember('k', () => Promise.reject(error))).rejects.toBe(error);
    expect(spans()).toMatchObject([
      { status: { code: SpanStatusCode.ERROR }, attributes: { 'error.type': type } },
    ]);
  });

  it('have keys, and messages that could quote them, only if asked', async () => {
    const [plain, asked] = [setUp(), setUp({}, { keys: true })];
    for (const { pool } of [plain, asked]) {
      const tenant = pool.namespace('secret-tenant');
      await tenant.set('secret-key', 'value', { tags: 'secret-tag' });
      await expect(tenant.increment('secret-key')).rejects.toThrow('secret-key');
      await tenant.remember('secret-function', () => () => 1);
      await tenant.getMany(Array.from({ length: 50 }, (_, n) => n));
    }
    expect(told(plain.spans())).not.toContain('secret');
    expect(plain.spans()[2].events[0].attributes?.['error.type']).toBe('SerializationError');
    const [set, increment, , batch] = asked.spans();
    expect(set.attributes).toMatchObject({
      'hoard.keys': ['secret-key'],
      'hoard.namespaces': ['secret-tenant'],
      'hoard.tags': ['secret-tag'],
    });
    expect(increment.status.message).toContain('secret-key');
    expect(batch.attributes['hoard.keys']).toHaveLength(20);
  });

  it('do not delay the moment at which a value is captured', async () => {
    const { pool } = setUp();
    const value = { n: 1 };
    const setting = pool.set('k', value);
    value.n = 2;
    await setting;
    expect(await pool.get('k')).toEqual({ n: 1 });
  });

  it('can need a parent, and carry attributes', async () => {
    const options = { requireParentSpan: true, attributes: { app: 'shop' } };
    const { pool, within, spans } = setUp({}, options);
    await pool.get('k');
    await within('request', () => pool.get('k'));
    expect(spans()).toMatchObject([{ attributes: { app: 'shop' } }, { name: 'request' }]);
  });

  it('go to a global provider that comes later, until undone', async () => {
    const { pool, hoard, undo, tracerProvider, spans } = setUp({}, { tracerProvider: undefined });
    await pool.set('k', 1);
    trace.setGlobalTracerProvider(tracerProvider);
    await pool.get('k');
    undo();
    undo();
    await pool.delete('k');
    expect(spans().map(({ name }) => name)).toEqual(['hoard.get default']);
    const { tracers, reporter } = hoard.stores.settings;
    expect([tracers.isActive, reporter.isWatched]).toEqual([false, false]);
  });
});

describe('instrumentHoard', () => {
  it.each([
    [{ key: true }, '"keys"'],
    [{ spans: 'no' }, 'a boolean'],
    [{ attributes: 'a' }, '"attributes"'],
    [{ tracerProvider: {} }, 'TracerProvider'],
    [{ meterProvider: null }, 'MeterProvider'],
  ])('refuses %j', (options, text) => {
    const call = () => instrumentHoard(open().hoard, options as never);
    expect(call).toThrow(failure('ConfigurationError', text));
  });

  it('needs a manager', () => {
    expect(() => instrumentHoard(open().pool as never)).toThrow('takes a CacheManager');
  });
});
