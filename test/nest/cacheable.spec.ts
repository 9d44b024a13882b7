import { describe, expect, it, jest } from '@jest/globals';
import { Injectable } from '@nestjs/common';
import { AbstractPool, Cacheable, CacheEvict, CachePut, createHoard } from '../../lib/index.js';
import { Gate } from '../support/gate.js';

class Products extends AbstractPool {}

/** A bound service whose `find` runs `source` under the options. */
function cached(options, source: (...args) => unknown = (...args) => args) {
  const run = jest.fn(source);
  @Injectable()
  class Service {
    tenant = 'a';
    @Cacheable(options)
    async find(...args: unknown[]) {
      return run(...args);
    }
  }
  const logger = { warn: jest.fn(), error: jest.fn() };
  const hoard = createHoard({ pools: [Products], logger });
  return { service: hoard.bind(new Service()), run, hoard, logger };
}

describe('@Cacheable', () => {
  it.each([0, false, '', null, undefined, NaN])('loads %p once', async (value) => {
    const { service, run } = cached({}, () => value);
    expect([await service.find(), await service.find()]).toEqual([value, value]);
    expect(run).toHaveBeenCalledTimes(1);
  });

  it('keeps methods and classes apart', async () => {
    class First {
      @Cacheable() async a(_id: number) {
        return 'First.a';
      }
      @Cacheable() async b(_id: number) {
        return 'First.b';
      }
    }
    class Second {
      @Cacheable() async a(_id: number) {
        return 'Second.a';
      }
    }
    const hoard = createHoard();
    const [first, second] = [hoard.bind(new First()), hoard.bind(new Second())];
    for (const name of [await first.a(1), await first.b(1), await second.a(1)]) {
      expect(await hoard.getPool().get(`${name}(1)`)).toBe(name);
    }
  });

  it('keeps different arguments apart, and takes equal ones for one', async () => {
    const { service, run } = cached({});
    const calls = [[1, 2], ['1,2'], [[1, 2]], [['1,2']], [1], ['1'], [null], [undefined], []];
    for (const args of calls) expect(await service.find(...args)).toStrictEqual(args);
    await service.find({ a: 1, b: new Date(5) });
    await service.find({ b: new Date(5), a: 1 });
    expect(run).toHaveBeenCalledTimes(calls.length + 1);
  });

  it.each([{}, { key: (query) => query.page }])(
    'gives nobody else the result for an argument that has since changed (%#)',
    async (options) => {
      const { service } = cached(options, (query) => query.page);
      const query = { page: 1 };
      const calls = [service.find(query), service.find({ page: 1 })];
      query.page = 2;
      expect([...(await Promise.all(calls)), await service.find({ page: 1 })]).toEqual([2, 1, 1]);
    },
  );

  it('rejects an argument that cannot be keyed, and points to "key"', async () => {
    const { service, run } = cached({});
    await expect(service.find({ done() {} })).rejects.toThrow(
      /Service.find from arguments\[0].done.*"key"/,
    );
    expect(run).not.toHaveBeenCalled();
  });

  it('gives option functions the arguments and the instance', async () => {
    const { service, hoard } = cached(
      {
        pool: Products,
        key: (id) => id,
        ttl: (id) => id,
        tags: (id) => `product:${id}`,
        namespace() {
          return this.tenant;
        },
        resultTags(result, id) {
          return [`${this.tenant}:${result}:${id}`];
        },
      },
      () => 'desk',
    );
    await service.find(42);
    const item = await hoard.getPool(Products).namespace('a').getItem(42);
    expect(item.get()).toBe('desk');
    expect(item.getTags()).toEqual(['product:42', 'a:desk:42']);
    expect(Number(item.getExpiration()) - Number(item.getCreation())).toBe(42_000);
  });

  it.each(['key', 'namespace'])('rejects when its %s function gives nothing', async (name) => {
    const { service } = cached({ [name]: () => undefined });
    await expect(service.find()).rejects.toThrow(`A ${name} must be a non-empty string`);
  });

  it('neither reads nor stores where "when" is false', async () => {
    let version = 0;
    const { service } = cached({ key: 'k', when: (fresh) => !fresh }, () => ++version);
    const results = [await service.find(false), await service.find(true), await service.find()];
    expect(results).toEqual([1, 2, 1]);
  });

  it('refuses an async "when", whose promise would always count as true', async () => {
    const { service } = cached({ when: async () => false });
    await expect(service.find()).rejects.toThrow(/"when" of Service.find must answer at once/);
  });

  it('does not store what "unless" picks', async () => {
    const { service, run } = cached({ unless: (result, id) => result === id }, () => 1);
    for (const id of [1, 1, 2, 2]) await service.find(id);
    expect(run.mock.calls).toEqual([[1], [1], [2]]);
  });

  it('runs once for concurrent callers, who get values of their own', async () => {
    const gate = new Gate();
    const { service } = cached({}, gate.loader({ list: [] }));
    const calls = [service.find(), service.find(), service.find()];
    await gate.reached;
    gate.open();
    expect(new Set(await Promise.all(calls)).size).toBe(3);
    expect(gate.arrivals).toBe(1);
  });

  it('passes an error on unwrapped, and stores nothing', async () => {
    const failure = new Error('down');
    const { service, run } = cached({}, () => Promise.reject(failure));
    await expect(service.find()).rejects.toBe(failure);
    await expect(service.find()).rejects.toBe(failure);
    expect(run).toHaveBeenCalledTimes(2);
  });

  it('returns what it cannot store, and warns once', async () => {
    const { service, logger } = cached({}, () => ({ callback: Math.abs }));
    expect(await service.find(1)).toEqual({ callback: Math.abs });
    await service.find(2);
    expect(logger.warn.mock.calls).toEqual([[expect.stringMatching(/Service.find.*callback/)]]);
  });

  it("takes another method's entry for a miss, but not one from set or @CachePut", async () => {
    class Users {
      @Cacheable({ key: 'k' }) async name() {
        return 'name';
      }
      @Cacheable({ key: 'k' }) async secret() {
        return 'secret';
      }
      @CachePut({ key: 'k' }) async put() {
        return 'put';
      }
    }
    const logger = { warn: jest.fn(), error: jest.fn() };
    const hoard = createHoard({ logger });
    const users = hoard.bind(new Users());
    expect(await Promise.all([users.secret(), users.name()])).toEqual(['secret', 'name']);
    expect([await users.secret(), await users.name()]).toEqual(['secret', 'name']);
    expect(logger.warn.mock.calls).toEqual([
      [expect.stringMatching(/Users.name and Users.secret/)],
    ]);
    await users.put();
    expect(await users.name()).toBe('put');
    await hoard.getPool().set('k', 'set');
    expect(await users.secret()).toBe('set');
  });

  it('keeps subclasses apart, and lets an override call its cached parent', async () => {
    class Base {
      @Cacheable() async find() {
        return this.constructor.name;
      }
    }
    class Plain extends Base {}
    class Override extends Base {
      @Cacheable() override async find() {
        return `${await super.find()}!`;
      }
    }
    const hoard = createHoard({ maxWait: '1h' });
    const results: string[] = [];
    for (const Type of [Base, Plain, Override]) results.push(await hoard.bind(new Type()).find());
    expect(results).toEqual(['Base', 'Plain', 'Override!']);
  });
});

describe('a mistake in a decorator', () => {
  const decorate = (
    decorator,
    target: object = class Users {}.prototype,
    value: unknown = () => 1,
  ) => decorator(target, 'find', { value });

  it.each([
    [() => Cacheable({ tll: 1 } as never), /"tll" for @Cacheable on Users.find.*"ttl"/],
    [() => Cacheable({ ttl: 'soon' }), /@Cacheable on Users.find: A ttl cannot be "soon"/],
    [() => Cacheable({ maxWait: 5000 as never }), /"maxWait" must be a duration with its unit/],
    [() => Cacheable({ key: '' }), /A key must be a non-empty string/],
    [() => Cacheable({ pool: undefined }), /circular import/],
    [() => CachePut({} as never), /@CachePut on Users.find needs a "key"/],
    [() => CacheEvict({ all: false }), /evicts nothing/],
    [() => CacheEvict({ tags: [''] }), /A tag must be a non-empty string/],
  ])('fails when the class is defined: %s', (decorator, message) => {
    expect(() => decorate(decorator())).toThrow(message);
  });

  it('refuses static methods and accessors', () => {
    expect(() => decorate(Cacheable(), class Users {})).toThrow(/Users.find.*only on instance/);
    expect(() => decorate(Cacheable(), undefined, null)).toThrow(/only on instance methods/);
  });
});
