import { describe, expect, it } from '@jest/globals';
import { checkHistory } from './check-history.js';

const WORKERS = ['a', 'b'];
const FAULT = { type: 'fault', kind: 'pause', start: 2000, answeredAt: 3000, end: 6000 };

function read(process, start, version, key = 'key') {
  const row = { key, version };
  return { type: 'read', method: 'get', process, key, start, end: start + 1, row, hit: true };
}

/** Process `a` invalidates version 0 of the key, in the millisecond before `end`. */
function invalidation(end, changes = {}) {
  const call = { process: 'a', method: 'delete', start: end - 1, end, confirmed: true };
  return { type: 'invalidation', versions: { key: 1 }, ...call, ...changes };
}

/** A sound run on other keys, with the given events added. */
function history(events = [], { plan = {}, fault = {} } = {}) {
  const times = Array.from({ length: 600 }, (_, index) => index * 10);
  return [
    { type: 'plan', workers: WORKERS, faults: ['pause'], ...plan },
    { type: 'baseline', start: 0, end: 2000 },
    { ...FAULT, ...fault },
    ...WORKERS.flatMap((process) => [
      ...times.map((time) => read(process, time, 0, 'steady')),
      { type: 'finished', process, storeErrors: 1, longestStall: 0 },
      { type: 'exit', worker: process, status: 0 },
    ]),
    ...times.map((time, index) =>
      invalidation(time, {
        versions: { busy: index },
        method: ['delete', 'tag', 'clear'][index % 3],
      }),
    ),
    ...events,
  ];
}

function verdict(events, settings?) {
  const { figures, violations } = checkHistory(history(events, settings));
  expect(violations).toHaveLength(figures.stale);
  return ['stale', 'failover', 'queued', 'lagging'].filter((name) => figures[name] > 0).join();
}

const changed = (matches, changes) =>
  history().map((event) => (matches(event) ? { ...event, ...changes } : event));
const without = (matches) => history().filter((event) => !matches(event));
const ofType = (type) => (event) => event.type === type;
const missing = (from, to, process?) =>
  changed(
    (each) =>
      each.hit && each.start >= from && each.start < to && (!process || each.process === process),
    { hit: false },
  );

describe('the chaos checker', () => {
  it('passes new values, and old ones in reads that began before the invalidation resolved', () => {
    expect(verdict([invalidation(100), read('b', 99.5, 0), read('b', 101, 1)])).toBe('');
  });

  it('finds a stale read in any process', () => {
    expect(verdict([invalidation(100), read('a', 100.1, 0)])).toBe('stale');
    expect(verdict([invalidation(100), read('b', 100.1, 0)])).toBe('stale');
  });

  it('holds the own process to a failed invalidation at once, and others after the replay', () => {
    const failed = invalidation(2500, { confirmed: false });
    expect(verdict([failed, read('a', 2501, 0)])).toBe('stale');
    expect(verdict([failed, read('b', 5000, 0)])).toBe('queued');
    expect(verdict([failed, read('b', 5001, 0)])).toBe('stale');
  });

  it('lets only the local layers of other processes lag, and only for a second', () => {
    const layered = { plan: { hasLocalLayer: true } };
    expect(verdict([invalidation(100), read('b', 1100, 0)], layered)).toBe('lagging');
    expect(verdict([invalidation(100), read('b', 1101, 0)], layered)).toBe('stale');
    expect(verdict([invalidation(100), read('a', 101, 0)], layered)).toBe('stale');
    const events = [invalidation(100), read('b', 130, 0), read('b', 110, 0)];
    expect(checkHistory(history(events, layered)).figures.worstLag).toBe(30);
  });

  it('puts down to a failover only what the lost master confirmed last', () => {
    const failover = { fault: { lostAt: 2000 } };
    expect(verdict([invalidation(1900), read('b', 4000, 0)], failover)).toBe('failover');
    expect(verdict([invalidation(1900), read('b', 4000, 0)])).toBe('stale');
    expect(verdict([invalidation(1900), read('b', 1950, 0)], failover)).toBe('stale');
    expect(verdict([invalidation(1700), read('b', 4000, 0)], failover)).toBe('stale');
    expect(verdict([invalidation(2100), read('b', 4000, 0)], failover)).toBe('stale');
  });

  it('does not let an excused invalidation cover for another', () => {
    const later = invalidation(3500, { versions: { key: 2 } });
    const events = [invalidation(1900), later, read('b', 4000, 0)];
    expect(verdict(events, { fault: { lostAt: 2000 } })).toBe('stale');
  });

  it('measures the recovery from the first answer of the store', () => {
    const { figures, violations } = checkHistory(missing(3000, 3900));
    expect(figures.worstRecovery).toBe(800);
    expect(violations).toEqual([]);
  });

  it('does not blame a fault for the misses just after a clear', () => {
    const clear = invalidation(5500, { method: 'clear', versions: { steady: 0 } });
    expect(checkHistory(missing(5500, 6000)).violations).toHaveLength(1);
    expect(checkHistory([...missing(5500, 6000), clear]).violations).toEqual([]);
  });

  it.each([
    ['one worker that recovers late', missing(2000, 5300, 'b'), /took 2200 ms to recover/],
    ['a recovery that does not last', missing(5000, 6000), /did not recover/],
    ['an unhandled rejection', history([{ type: 'error', process: 'a', message: 'Oops' }]), /Oops/],
    ['a crash', changed(ofType('exit'), { status: 1 }), /crashed or hung/],
    ['a call that never ends', without(ofType('finished')), /unsettled/],
    ['a call that hangs', history([{ ...read('a', 0, 0), end: 13_000 }]), /hung for 13000 ms/],
    ['the value of another key', history([{ ...read('a', 0, 0), key: 'other' }]), /Wrong value/],
    ['too few hits', missing(2000, 3500), /900 hits/],
    ['a low hit rate at rest', missing(0, 1500), /hit rate of 0.25/],
    ['too few invalidations', changed(ofType('invalidation'), { confirmed: false }), /0 confirmed/],
    ['no tag invalidation', without(({ method }) => method === 'tag'), /no tag/],
    ['a fault that never came', without(ofType('fault')), /no pause fault/],
    [
      'faults that nobody felt',
      changed(ofType('finished'), { storeErrors: 0 }),
      /no fault reached/,
    ],
    ['an empty history', [], /0 hits/],
  ])('fails a run with %s', (_, events, message) => {
    expect(checkHistory(events).violations).toContainEqual(expect.stringMatching(message));
  });
});
