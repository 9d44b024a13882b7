import { setImmediate as nextTurn } from 'node:timers/promises';
import { expect, it, jest } from '@jest/globals';
import { failure, open } from './managers.js';

const uncacheable = () => Symbol('local');
const throwing = () => {
  throw new Error('broken');
};
const rejecting = async () => throwing();

it.each([throwing, rejecting])('goes on past a listener that fails: %p', async (broken) => {
  const { hoard, pool, logger } = open();
  const listener = jest.fn();
  hoard.on('error', broken);
  hoard.on('error', listener);
  await pool.remember('a', uncacheable);
  await pool.remember('b', uncacheable);
  expect(listener).toHaveBeenCalledTimes(2);
  expect(listener).toHaveBeenLastCalledWith({
    error: failure('SerializationError'),
    store: 'default',
    key: expect.stringMatching(/b$/),
  });
  expect(logger.warn.mock.calls.filter(([line]) => /broken/.test(line as string))).toHaveLength(1);
});

it('goes on past a logger that throws', async () => {
  const { pool } = open({ logger: { warn: throwing, error: throwing } });
  expect(typeof (await pool.remember('a', uncacheable))).toBe('symbol');
});

it("handles a logger's rejection", async () => {
  const rejection = rejecting();
  const then = jest.spyOn(rejection, 'then');
  const { pool } = open({ logger: { warn: () => rejection, error: throwing } });
  await pool.remember('a', uncacheable);
  await nextTurn();
  expect(then).toHaveBeenCalledWith(expect.any(Function), expect.any(Function));
});

it('removes one registration of a listener at a time', async () => {
  const { hoard, pool } = open();
  const listener = jest.fn();
  const remove = hoard.on('error', listener);
  hoard.on('error', listener);
  remove();
  remove();
  await pool.remember('a', uncacheable);
  expect(listener).toHaveBeenCalledTimes(1);
});

it.each<[any, any, string]>([
  ['eror', throwing, 'The nearest is "error"'],
  [undefined, throwing, 'Unknown event undefined'],
  ['error', undefined, '"listener" must be a function'],
])('refuses a listener for %p: %p', (event, listener, message) => {
  expect(() => open().hoard.on(event, listener)).toThrow(failure('ConfigurationError', message));
});
