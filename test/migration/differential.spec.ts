import { describe, expect, it, jest } from '@jest/globals';
import { createCache } from 'cache-manager';
import fc from 'fast-check';
import { Keyv } from 'keyv';
import { asCacheManager, asKeyvStore } from '../../lib/entries/cache-manager.js';
import { open, useFakeTime } from '../core/pools/managers.js';

useFakeTime();

const LONG = `/search?q=${'é'.repeat(3000)}`;
const EVENTS = ['get', 'mget', 'ttl', 'set', 'mset', 'del', 'mdel', 'clear', 'refresh'];

const key = fc.constantFrom('a', 'a', 'a', 'a', 'A', '', '#sha256:x', LONG, `${LONG}2`);
const keys = fc.array(key, { maxLength: 4 });
const value = fc.constantFrom<unknown>(0, 7, '', ':text', false, null, [1], { a: { b: [2] } });
// Time moves in hundreds and lifetimes end between them: the two differ in that last millisecond.
const ttl = fc.constantFrom(undefined, 0, -50, 150, 450, 950, 950);
const threshold = fc.constantFrom(undefined, 0, 400, 2000);
const list = fc.array(fc.record({ key, value, ttl }), { maxLength: 4 });

/** A step is a name and its arguments, so that a failure prints as a list of calls. */
const call = (name: string, ...args: fc.Arbitrary<unknown>[]) =>
  fc.tuple(fc.constant(name), ...args) as fc.Arbitrary<any[]>;
const advance = call('advance', fc.constantFrom(100, 300, 600));
const wrap = call(
  'wrap',
  key,
  fc.oneof({ arbitrary: value, weight: 4 }, fc.constant(new Error('no rows'))),
  ttl,
  threshold,
  fc.constantFrom('positional', 'options', 'functions'),
);
const often = (arbitrary) => ({ arbitrary, weight: 4 });
const stepsOf = (...steps) => fc.array<any>(fc.oneof(...steps), { minLength: 20, maxLength: 40 });
const settle = () => new Promise((resolve) => setImmediate(resolve));

async function entriesOf(store) {
  const pairs: [string, unknown][] = [];
  for await (const pair of store.iterator()) pairs.push(pair);
  return pairs.sort(([one], [other]) => (one < other ? -1 : 1));
}

/** Runs steps on a cache, and gives all that a caller could see of each. */
function observer(cache, eventNames: string[] = []) {
  const seen: unknown[] = [];
  for (const name of eventNames) cache.on(name, (...details) => seen.push([name, ...details]));
  const special = {
    list: () => entriesOf(cache.stores?.[0] ?? cache),
    wrap(name, result, lifetime, refreshThreshold, form) {
      const load = async () => {
        seen.push('loaded');
        if (result instanceof Error) throw result;
        return result;
      };
      if (form === 'positional') return cache.wrap(name, load, lifetime, refreshThreshold);
      if (form === 'options') return cache.wrap(name, load, { ttl: lifetime, refreshThreshold });
      const ifTruthy = (milliseconds) => (given) => (given ? milliseconds : undefined);
      return cache.wrap(name, load, ifTruthy(lifetime), ifTruthy(refreshThreshold));
    },
  };
  return async ([name, ...args]: any[]) => {
    const work = special[name] ? special[name](...args) : cache[name](...args);
    const [result] = await Promise.allSettled([work]);
    await settle();
    return { result, seen: seen.splice(0) };
  };
}

/** Gives the events that were met, so that a test can show that it reached them all. */
async function compare(steps: fc.Arbitrary<any[][]>, makePair: () => any[]) {
  const met = new Set<string>();
  const property = fc.asyncProperty(steps, async (chosen) => {
    const [theirs, ours] = makePair();
    for (const step of chosen) {
      if (step[0] === 'advance') {
        jest.advanceTimersByTime(step[1]);
        continue;
      }
      const expected = await theirs(step);
      expect(await ours(step)).toEqual(expected);
      for (const each of expected.seen) if (Array.isArray(each)) met.add(each[0]);
    }
  });
  await fc.assert(property, { seed: 20_261_221, numRuns: 60 });
  return met;
}

describe('beside the real packages', () => {
  it('asCacheManager gives the results, loads and events of cache-manager', async () => {
    const steps = stepsOf(
      often(advance),
      often(wrap),
      often(call('set', key, value, ttl)),
      often(call('get', key)),
      often(call('ttl', key)),
      call('mget', keys),
      call('mset', list),
      call('del', key),
      call('mdel', keys),
      call('clear'),
      call('list'),
    );
    const met = await compare(steps, () => [
      observer(createCache(), EVENTS),
      observer(asCacheManager(open().pool), EVENTS),
    ]);
    expect([...met].sort()).toEqual(EVENTS.toSorted());
  });

  it("takes the pool's ttl where cache-manager takes its own default", async () => {
    const steps = stepsOf(advance, wrap, call('set', key, value, ttl), call('ttl', key));
    const met = await compare(steps, () => [
      observer(createCache({ ttl: 550 }), EVENTS),
      observer(asCacheManager(open({ ttl: '550ms' }).pool), EVENTS),
    ]);
    expect(met).toContain('refresh');
  });

  const lasting = fc.constantFrom(undefined, 0);
  const raw = fc.constant({ raw: true });
  const reads = [
    often(call('get', key)),
    call('get', keys),
    call('get', key, raw),
    call('getMany', keys),
    call('getRaw', key),
    call('getManyRaw', keys),
    call('has', key),
    call('hasMany', keys),
    call('list'),
    call('clear'),
  ];
  const timed = stepsOf(
    ...reads,
    often(advance),
    often(
      call(
        'set',
        key,
        value,
        ttl.filter((given) => given !== -50),
      ),
    ),
    call('setMany', fc.array(fc.record({ key, value }), { maxLength: 4 })),
  );
  // A Map says that it deleted a key that had expired, so deletes go with entries that last.
  const deleting = stepsOf(
    ...reads,
    often(call('set', key, value, lasting)),
    often(call('delete', key)),
    call('deleteMany', fc.uniqueArray(key, { maxLength: 3 })),
  );

  describe.each([
    ['a Keyv on asKeyvStore', (pool) => new Keyv({ store: asKeyvStore(pool) })],
    ['stores[0] of asCacheManager', (pool) => asCacheManager(pool).stores[0]],
  ])('%s', (_, make) => {
    it.each([
      ['expire', timed],
      ['are deleted', deleting],
    ])('acts as a Keyv on a Map while entries %s', async (__, steps) => {
      const pair = () => [new Keyv(), make(open().pool)].map((keyv) => observer(keyv, ['clear']));
      expect(await compare(steps, pair)).toEqual(new Set(['clear']));
    });
  });
});
