import { describe, expect, it, jest } from '@jest/globals';
import { failure, open } from '../pools/managers.js';
import { byteStore } from './byte-store.js';
import { STORES } from './stores.js';

class User {
  constructor(public name: string) {}
  greet() {
    return `Hello, ${this.name}`;
  }
}
class Admin extends User {}

class Money {
  readonly #cents: any;
  constructor(cents: unknown) {
    this.#cents = cents;
  }
  get cents() {
    return this.#cents;
  }
}
const money = { type: Money, encode: (it: Money) => it.cents, decode: (it) => new Money(it) };

const OtherUser = class User {
  role = 'guest';
};

describe.each(STORES)('classes in $name', ({ start }) => {
  it('revives instances and subclasses with no set-up', async () => {
    const users = [new User('Ann'), new Admin('Bo')];
    const copy = await start().roundTrip(users);
    expect(copy).toStrictEqual(users);
    expect(copy[1].greet()).toBe('Hello, Bo');
  });

  it('revives subclasses of built-ins', async () => {
    class Page extends Array {
      total = 9;
    }
    class Index extends Map<number, number> {}
    class Day extends Date {}
    class NotFound extends Error {
      status = 404;
    }
    const given = [Page.of(1), new Index([[1, 2]]), new Day(5), new NotFound('gone')];
    const copy = await start().roundTrip(given);
    expect(copy).toStrictEqual(given);
    expect(copy.map((it) => it.constructor)).toEqual([Page, Index, Day, NotFound]);
    expect(copy[0]).toHaveProperty('total', 9);
    expect(copy[3]).toMatchObject({ status: 404, message: 'gone' });
  });

  it('runs no constructor and no setter', async () => {
    const ran = jest.fn();
    class Guarded {
      constructor() {
        ran();
      }
      set id(_) {
        ran();
      }
    }
    const given = Object.defineProperty(new Guarded(), 'id', { value: 1, enumerable: true });
    expect((await start().roundTrip(given)).id).toBe(1);
    expect(ran).toHaveBeenCalledTimes(1);
  });

  it('accepts a class that is merely named Stream, or has static private fields', async () => {
    class Stream {
      static #count = 0;
      id = ++Stream.#count;
    }
    expect(await start().roundTrip(new Stream())).toBeInstanceOf(Stream);
  });

  it('uses encode and decode, and keeps repeats', async () => {
    const price = new Money([5n]);
    const user = new User('Ann');
    const copy = await start({ classes: [money] }).roundTrip([price, user, price, user] as const);
    expect(copy[0].cents).toEqual([5n]);
    expect(copy[2]).toBe(copy[0]);
    expect(copy[3]).toBe(copy[1]);
  });

  it('uses encode and decode for a built-in', async () => {
    const classes = [{ type: Date, encode: () => 7, decode: (time: number) => new Date(time) }];
    expect(await start({ classes }).roundTrip(new Date(1))).toEqual(new Date(7));
  });

  it('refuses a cycle through encode', async () => {
    const price = new Money([]);
    price.cents.push(price);
    await expect(start({ classes: [money] }).roundTrip(price)).rejects.toEqual(
      failure('SerializationError', 'cycle through an encode'),
    );
  });

  it('misses and warns if decode throws', async () => {
    const decode = () => {
      throw new Error('bad currency');
    };
    const { pool, logger } = start({ classes: [{ ...money, decode }] });
    await pool.set('key', new Money(1));
    expect(await pool.has('key')).toBe(false);
    expect(logger.warn.mock.calls).toEqual([[expect.stringContaining('bad currency')]]);
  });

  it('refuses two classes of one name until they are told apart', async () => {
    const both = [new User('Ann'), new OtherUser()];
    await expect(start().roundTrip(both)).rejects.toEqual(
      failure('SerializationError', 'value[1]', 'two classes named "User"', '{ type, name }'),
    );
    const { roundTrip } = start({ classes: [{ type: OtherUser, name: 'Guest' }] });
    expect(await roundTrip(both)).toStrictEqual(both);
  });
});

describe('classes across processes', () => {
  async function storeWith(value: unknown) {
    const store = byteStore();
    await open({ store }).pool.set('key', value);
    return store;
  }

  it('misses an unlearned class, until it has written one', async () => {
    const { pool, logger } = open({ store: await storeWith([new User('Ann')]) });
    expect(await pool.has('key')).toBe(false);
    expect(logger.warn).not.toHaveBeenCalled();
    await pool.set('other', new User('Bo'));
    expect(await pool.get('key')).toStrictEqual([new User('Ann')]);
  });

  it('reads a class in "classes" at once', async () => {
    const { pool } = open({ store: await storeWith(new User('Ann')), classes: [User, User] });
    expect(await pool.get('key')).toStrictEqual(new User('Ann'));
  });

  it('does not take a learned class for another of its name', async () => {
    const { pool } = open({ store: await storeWith(new User('Ann')) });
    await pool.set('other', new OtherUser());
    expect(await pool.has('key')).toBe(false);
  });

  it('misses what was written before the class had an encode', async () => {
    const classes = [{ type: User, encode: (it: User) => it.name, decode: (it) => new User(it) }];
    const { pool } = open({ store: await storeWith(new User('Ann')), classes });
    expect(await pool.has('key')).toBe(false);
  });
});

it.each<[unknown[], string]>([
  [[undefined], 'a list of classes'],
  [[Money], 'private fields'],
  [[{ type: Money, encode: money.encode }], '"decode" must be a function'],
  [[{ type: User, nmae: 'x' }], 'The nearest is "name"'],
  [[User, OtherUser], 'two classes named "User"'],
  [[User, { ...money, type: User }], 'twice, in different forms'],
])('checks "classes" at start-up: %#', (classes: any, message) => {
  expect(() => open({ classes })).toThrow(failure('ConfigurationError', message));
});
