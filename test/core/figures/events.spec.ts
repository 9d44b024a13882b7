import { describe, expect, it } from '@jest/globals';
import { EVENT_NAMES } from '../../../lib/core/events.js';
import { memoryDriver } from '../../../lib/entries/core.js';
import { mapDriver } from '../../drivers/map-driver.js';
import { open } from '../pools/managers.js';

describe('events', () => {
  it('tell of each step, by the names that the user gave', async () => {
    const { hoard, pool } = open({ store: mapDriver() });
    const heard: unknown[] = [];
    for (const name of EVENT_NAMES) hoard.on(name, (event) => heard.push([name, event]));
    const tenant = pool.namespace('a:b');
    const find = tenant.memoize('find', () => 'v', { tags: 't' });
    await find();
    await find();
    await tenant.delete('%1');
    await tenant.clear();
    await hoard.invalidateTags('t');
    await hoard.clear();

    const place = { pool: 'default', namespaces: ['a:b'] };
    const entry = { ...place, key: 'find()', method: 'find' };
    expect(heard).toEqual([
      ['miss', entry],
      ['load', { ...entry, ok: true, duration: expect.any(Number) }],
      ['set', { ...entry, bytes: 4, tags: ['t'] }],
      ['hit', { ...entry, layer: 'map', stale: false }],
      ['delete', { ...place, key: '%1', confirmed: true }],
      ['clear', { ...place, confirmed: true }],
      ['invalidate', { tags: ['t'], confirmed: true }],
      ['clear', { pool: undefined, namespaces: [], confirmed: true }],
    ]);
  });

  it('harm no call when a listener throws, rejects or changes the event', async () => {
    const { hoard, pool, logger } = open();
    hoard.on('hit', () => JSON.parse('{'));
    hoard.on('miss', () => Promise.reject(new Error('no')));
    hoard.on('set', ({ tags }) => (tags as string[]).pop());
    expect(await pool.remember('k', () => 1, { tags: 't' })).toBe(1);
    expect((await pool.getItem('k')).getTags()).toEqual(['t']);
    expect(logger.warn).toHaveBeenCalledTimes(2);
  });

  it('stop when the listener is removed', async () => {
    const { hoard, pool } = open({ store: memoryDriver({ maxItems: 1 }) });
    const evicted: string[] = [];
    const stop = hoard.on('evict', ({ key }) => evicted.push(key));
    await pool.set('a', 1);
    await pool.set('b', 1);
    stop();
    await pool.set('c', 1);
    expect(evicted).toEqual(['a']);
  });
});

describe('the debug log', () => {
  it('has a line for each event, with keys as text and no values', async () => {
    const { pool, logger } = open({ debug: true, store: mapDriver() });
    await pool.namespace('n').set('a\nb\u001b', 'secret', { tags: 't' });
    await pool.get('k');
    await pool.clear();
    expect(logger.debug.mock.calls.flat()).toEqual([
      'set default/"n" "a\\nb\\u001b", 9 bytes, tags "t"',
      'miss default "k"',
      'clear default',
    ]);
  });

  it('gives the whole cause of a failure, on one line', async () => {
    const read = () => Promise.reject(new Error(`${'long '.repeat(20)}\nthe cause\u202e`));
    const { pool, logger } = open({ debug: true, store: mapDriver(() => ({ read })) });
    await pool.get('k');
    expect(logger.debug.mock.calls[0][0]).toMatch(
      /^error in store "default": .* the cause\\u202e$/,
    );
  });

  it('is off by default', async () => {
    const { pool, logger } = open();
    await pool.get('k');
    expect(logger.debug).not.toHaveBeenCalled();
  });
});
