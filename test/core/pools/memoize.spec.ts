import { expect, it, jest } from '@jest/globals';
import { Gate } from '../../support/gate.js';
import { failure, open, useFakeTime } from './managers.js';

useFakeTime();

it('caches by name and arguments, until the ttl', async () => {
  const { pool } = open();
  let calls = 0;
  const count = (_id: unknown) => ++calls;
  const [a, b] = ['a', 'b'].map((name) => pool.memoize(name, count, { ttl: 1 }));
  expect([await a(1), await a(1), await a('1'), await b(1)]).toEqual([1, 1, 2, 3]);
  jest.advanceTimersByTime(1000);
  expect(await a(1)).toBe(4);
});

it('passes on this and errors, and caches no error', async () => {
  const error = new Error('down');
  const owner = {
    name: '',
    find: open().pool.memoize('find', function (this: { name: string }) {
      if (!this.name) throw error;
      return this.name;
    }),
  };
  await expect(owner.find()).rejects.toBe(error);
  owner.name = 'Ann';
  expect(await owner.find()).toBe('Ann');
});

it('takes the key and tags from the arguments', async () => {
  const { pool } = open();
  const find = pool.memoize('find', (_id: number, load: () => string) => load(), {
    key: (id) => id,
    tags: (id) => `id:${id}`,
  });
  await Promise.all([find(1, () => 'old'), find(2, () => 'old')]);
  await pool.invalidateTags('id:1');
  expect([await find(1, () => 'new'), await find(2, () => 'new')]).toEqual(['new', 'old']);
});

it('does not cache under the key of an argument that has since changed', async () => {
  const pageOf = open().pool.memoize('page', (query: { page: number }) => query.page);
  const query = { page: 1 };
  const first = pageOf(query);
  query.page = 2;
  const joiner = pageOf({ page: 1 });
  await first;
  expect(await joiner).toBe(1);
  expect(await pageOf({ page: 1 })).toBe(1);
});

it.each([
  { refreshAhead: '1h' },
  { staleWhileRevalidate: '1h' },
  { staleIfError: '1h', softTimeout: '1s' },
])(
  'does not cache a load whose caller had its answer and changed the argument, with %j',
  async (options: any) => {
    const gate = new Gate();
    let loads = 0;
    const load = async (query: { page: number }) => {
      if (loads++ > 0) await gate.pass();
      return query.page;
    };
    const pageOf = open().pool.memoize('page', load, { ttl: '1m', ...options });
    const query = { page: 1 };
    await pageOf(query);
    if (!options.refreshAhead) jest.advanceTimersByTime(61_000);
    const old = pageOf(query);
    await gate.reached;
    await jest.advanceTimersByTimeAsync(1000);
    expect(await old).toBe(1);
    query.page = 2;
    gate.open();
    await new Promise((resolve) => setImmediate(resolve));
    expect(await pageOf({ page: 1 })).toBe(1);
  },
);

it('checks its options at once, and the arguments at each call', async () => {
  const { pool } = open();
  const fn = jest.fn();
  expect(() => pool.memoize('a', fn, { kye: fn } as any)).toThrow('The nearest is "key"');
  expect(() => pool.memoize('a', undefined as any)).toThrow('"fn" must be a function');
  await expect(pool.memoize('a', fn)(fn)).rejects.toEqual(failure('InvalidKeyError', '"key"'));
  expect(fn).not.toHaveBeenCalled();
});
