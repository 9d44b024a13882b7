import { describe, expect, it } from '@jest/globals';
import { describeDriver } from '../../lib/testing/conformance/describe-driver.js';
import { mapDriver } from './map-driver.js';

describeDriver('a driver with nothing optional', () => mapDriver());

/** What `describeDriver` declares, without running it. */
function declared(factory, options = {}) {
  const found = { suites: [], skipped: [], tests: new Map() };
  describeDriver('sample', factory, {
    describe: (title, body) => found.suites.push(title) && body(),
    it: Object.assign((title, test) => found.tests.set(title, test), {
      skip: (title) => found.skipped.push(title),
    }),
    ...options,
  });
  return found;
}

function run(titleStart, factory, options = {}) {
  const [, test] = [...declared(factory, options).tests].find(([title]) =>
    title.startsWith(titleStart),
  );
  return test();
}

const changingKeys = (change) => (driver) => ({
  read: (keys) => driver.read(keys.map(change)),
  remove: (keys) => driver.remove(keys.map(change)),
  write: (writes) => driver.write(writes.map((each) => ({ ...each, key: change(each.key) }))),
  swap: (swaps) => driver.swap(swaps.map((each) => ({ ...each, key: change(each.key) }))),
});
const swappingBlindly = (driver) => ({
  async swap(swaps) {
    await driver.write(swaps);
    return swaps.map(() => true);
  },
});
const swappingInTwoSteps = (driver) => ({
  async swap(swaps) {
    const found = await driver.read(swaps.map(({ key }) => key));
    const met = swaps.map(({ expected }, n) => found[n]?.id === expected);
    await driver.write(swaps.filter((_, n) => met[n]));
    return met;
  },
});
const neverExpiring = (driver, records) => ({
  async write(writes) {
    await driver.write(writes);
    for (const { key } of writes) records.get(key).expiresAt = Infinity;
  },
});
const writingBackwards = (driver) => ({ write: (writes) => driver.write(writes.toReversed()) });
const removingOne = (driver) => ({ remove: (keys) => driver.remove(keys.slice(0, 1)) });
const listingByPattern = (_, records) => ({
  async *list(prefix) {
    const pattern = new RegExp(`^${prefix.replace(/[^\w]/g, '\\$&').replaceAll('_', '.')}`);
    yield [...records.keys()].filter((key) => pattern.test(key));
  },
});

describe('describeDriver', () => {
  it.each([
    ['folds case', changingKeys((key) => key.toLowerCase()), 'any text is a key'],
    ['trims keys', changingKeys((key) => key.trim()), 'any text is a tag'],
    ['normalizes keys', changingKeys((key) => key.normalize()), 'any text is a namespace'],
    ['cuts keys at NUL', changingKeys((key) => key.split('\0')[0]), 'any text is a lock'],
    ['cuts long keys', changingKeys((key) => key.slice(0, 4096)), 'odd and long keys'],
    ['ignores the id', swappingBlindly, 'a load overtaken by delete is not cached'],
    ['swaps in two steps', swappingInTwoSteps, 'of concurrent swaps'],
    ['swaps in two steps', swappingInTwoSteps, '4 processes with 50 callers'],
    ['swaps in two steps', swappingInTwoSteps, '2 processes that increment'],
    ['swaps in two steps', swappingInTwoSteps, '2 processes that update'],
    ['never expires', neverExpiring, 'a record is absent once it expires'],
    ['reorders writes', writingBackwards, 'the later write'],
    ['removes too little', removingOne, 'remove drops its keys'],
    ['lists by pattern', listingByPattern, 'list gives the keys'],
  ])('fails a driver that %s', async (_, fault, title) => {
    await expect(run(title, () => mapDriver(fault))).rejects.toMatchObject({
      code: 'ERR_ASSERTION',
    });
  });

  it('fails a driver whose instances share nothing, unless it is for a single process', async () => {
    const unshared = () => ({ name: 'unshared', open: (context) => mapDriver().open(context) });
    const title = 'set, get, has and delete';
    await expect(run(title, unshared)).rejects.toMatchObject({ code: 'ERR_ASSERTION' });
    await expect(run(title, unshared, { singleProcess: true })).resolves.toBeUndefined();
  });

  it.each([false, true])(
    'closes what a failed test opened (singleProcess: %s)',
    async (singleProcess) => {
      let open = 0;
      const counting = (driver) => {
        open++;
        return { ...swappingBlindly(driver), close: async () => open-- };
      };
      const test = run('of concurrent swaps', () => mapDriver(counting), { singleProcess });
      await expect(test).rejects.toMatchObject({ code: 'ERR_ASSERTION' });
      expect(open).toBe(0);
    },
  );

  it('takes a URL from an async factory, but not an empty one', async () => {
    await expect(run('pull gives', async () => 'memory:')).resolves.toBeUndefined();
    for (const store of ['', undefined]) {
      await expect(run('pull gives', () => store)).rejects.toThrow(/returns a driver or a URL/);
    }
  });

  it('skips a topic or a test, with the reason in the title', () => {
    const title = 'pull gives a live value once';
    const found = declared(mapDriver, { skip: { locks: 'evicted', [title]: 'not atomic' } });
    expect(found.suites).toContain('locks (skipped: evicted)');
    expect(found.skipped).toContain(`${title} (skipped: not atomic)`);
    expect(found.skipped).toContain('a lock survives clear, and is no entry');
    expect(found.tests.size + found.skipped.length).toBe(declared(mapDriver).tests.size);
  });

  it.each([
    [{ skip: { lock: 'evicted' } }, /no topic or test "lock".*"locks"/],
    [{ skip: { locks: '' } }, /the reason/],
    [{ skip: ['locks'] }, /must be an object/],
    [{ skips: {} }, /"skips".*"skip"/],
    [{ updates: 0 }, /"updates" must be a whole number/],
    [{ encoding: { prefix: 'a' } }, /"prefix"/],
    [{ it: null }, /pass them in its options/],
  ])('refuses %j', (options, message) => {
    expect(() => declared(mapDriver, options)).toThrow(message);
  });
});
