import { describe, expect, it, jest } from '@jest/globals';
import { Cacheable, CacheEvict, CachePut, createHoard } from '../../lib/index.js';
import { Gate } from '../support/gate.js';

/** A bound `call` that runs `body` under the decorators, the first outermost. */
function decorated(decorators, body: (...args) => unknown = () => 'result', hoard = createHoard()) {
  class Service {
    async call(...args: unknown[]) {
      return body(...args);
    }
  }
  const { prototype } = Service;
  const descriptor = Object.getOwnPropertyDescriptor(prototype, 'call');
  Object.defineProperty(
    prototype,
    'call',
    Reflect.decorate(decorators, prototype, 'call', descriptor),
  );
  const service = hoard.bind(new Service());
  return { call: (...args) => service.call(...args), hoard, pool: hoard.getPool() };
}

const fail = () => Promise.reject(new Error('refused'));

describe('@CacheEvict', () => {
  it.each([
    ['a key', { key: (id) => id }, [2, 3]],
    ['several keys', { key: (id) => [id, 2] }, [3]],
    ['tags', { tags: (id) => `tag:${id}` }, [2, 3]],
    ['result tags', { resultTags: (result, id) => [`tag:${result + id}`] }, [1, 2]],
    ['no result tags', { resultTags: () => undefined }, [1, 2, 3]],
    ['keys and tags', { key: 1, tags: ['tag:3'] }, [2]],
    ['the pool', { all: true }, []],
    ['nothing where "when" is false', { all: true, when: (id) => id > 1 }, [1, 2, 3]],
  ])('evicts %s before the call resolves', async (_, options, left) => {
    const { call, pool } = decorated([CacheEvict(options)], () => 2);
    for (const id of [1, 2, 3]) await pool.set(id, id, { tags: `tag:${id}` });
    expect(await call(1)).toBe(2);
    expect([...(await pool.getMany([1, 2, 3])).keys()]).toEqual(left);
  });

  it('clears only the namespace of the call', async () => {
    const { call, pool } = decorated([CacheEvict({ all: true, namespace: (tenant) => tenant })]);
    const places = [pool.namespace('a'), pool.namespace('b'), pool];
    for (const place of places) await place.set('k', 1);
    await call('a');
    expect(await Promise.all(places.map((place) => place.has('k')))).toEqual([false, true, true]);
  });

  it.each([false, true])('when the method throws, evicts only if before is %s', async (before) => {
    const { call, pool } = decorated([CacheEvict({ key: 'k', before })], fail);
    await pool.set('k', 1);
    await expect(call()).rejects.toThrow('refused');
    expect(await pool.has('k')).toBe(!before);
  });

  it('with before, evicts after the call as well', async () => {
    const { call, pool } = decorated([CacheEvict({ key: 'k', before: true })], () =>
      pool.add('k', 'cached meanwhile'),
    );
    await pool.set('k', 'old');
    expect(await call()).toBe(true);
    expect(await pool.has('k')).toBe(false);
  });

  it('uses the arguments as they were, and does not run the method with a bad key', async () => {
    const body = jest.fn((entity: { id?: number }) => delete entity.id);
    const { call, pool } = decorated([CacheEvict({ key: (entity) => entity.id })], body);
    await pool.set(1, 'old');
    await call({ id: 1 });
    expect(await pool.has(1)).toBe(false);
    await expect(call({})).rejects.toThrow(/A key must be/);
    expect(body).toHaveBeenCalledTimes(1);
  });

  it('still evicts what it knew when resultTags throws', async () => {
    const options = { key: 'k', resultTags: (result) => result.id };
    const { call, pool } = decorated([CacheEvict(options)], () => null);
    await pool.set('k', 1);
    await expect(call()).rejects.toThrow(TypeError);
    expect(await pool.has('k')).toBe(false);
  });

  it('wins against a load that began before it', async () => {
    const gate = new Gate();
    let row = 'old';
    const find = decorated([Cacheable({ tags: 't' })], () => gate.loader(row)());
    const update = decorated([CacheEvict({ tags: 't' })], () => (row = 'new'), find.hoard);
    const slow = find.call();
    await gate.reached;
    await update.call();
    const later = find.call();
    gate.open();
    expect([await slow, await later, await find.call()]).toEqual(['old', 'new', 'new']);
  });
});

describe('@CachePut', () => {
  it('always runs the method, and stores its result with the options', async () => {
    const options = { key: 'k', tags: (value) => value };
    const { call, pool } = decorated([CachePut(options)], (value) => value);
    expect([await call('a'), await call('b')]).toEqual(['a', 'b']);
    const item = await pool.getItem('k');
    expect([item.get(), item.getTags()]).toEqual(['b', ['b']]);
  });

  it.each([
    ['"unless" picks the result', { unless: () => true }, () => 'new'],
    ['the method throws', {}, fail],
  ])('leaves no old value when %s', async (_, options, body) => {
    const { call, pool } = decorated([CachePut({ key: 'k', ...options })], body);
    await pool.set('k', 'old');
    await Promise.allSettled([call()]);
    expect(await pool.has('k')).toBe(false);
  });

  it('deletes the key when another call overtook it', async () => {
    const gate = new Gate();
    const { call, pool } = decorated([CachePut({ key: 'k' })], (body) => body());
    const slow = call(gate.loader('slow'));
    await gate.reached;
    await call(() => 'fast');
    gate.open();
    expect(await slow).toBe('slow');
    expect(await pool.has('k')).toBe(false);
  });

  it('lets the method read its own key without waiting', async () => {
    const { call, pool } = decorated([CachePut({ key: 'k' })], async () => {
      return (await pool.remember('k', () => 1, { maxWait: '1h' })) + 1;
    });
    await call();
    expect(await pool.get('k')).toBe(2);
  });
});

describe.each([
  ['as written', (list) => list],
  ['reversed', (list) => list.reverse()],
])('stacked decorators, %s', (_, order) => {
  it('evict on a hit too', async () => {
    const body = jest.fn();
    const { call, pool } = decorated(order([Cacheable(), CacheEvict({ key: 'other' })]), body);
    await call();
    await pool.set('other', 1);
    await call();
    expect(body).toHaveBeenCalledTimes(1);
    expect(await pool.has('other')).toBe(false);
  });

  it('let @CachePut refresh what @Cacheable reads', async () => {
    let version = 0;
    const decorators = [Cacheable({ key: 'k' }), CachePut({ key: 'k', when: (force) => force })];
    const { call } = decorated(order(decorators), () => ++version);
    expect([await call(), await call(), await call(true), await call()]).toEqual([1, 1, 2, 2]);
  });

  it('put one key and evict others', async () => {
    const decorators = [CachePut({ key: 'k' }), CacheEvict({ key: 'a' }), CacheEvict({ key: 'b' })];
    const { call, pool } = decorated(order(decorators));
    await pool.setMany({ a: 1, b: 2 });
    await call();
    expect([...(await pool.getMany(['k', 'a', 'b']))]).toEqual([['k', 'result']]);
  });
});
