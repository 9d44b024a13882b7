import { createDecipheriv } from 'node:crypto';
import { brotliDecompressSync, gunzipSync } from 'node:zlib';
import { describe, expect, it } from '@jest/globals';
import { Gate } from '../support/gate.js';
import { Basket, CALLS, everyType, FORMS, LONG_TEXT, Money, ODD_KEYS } from './contents.js';
import { Product, RECORD_OPTIONS, SECRET, writeForm, writeRecords } from './contents.js';
import { WRITTEN_AT } from './contents.js';
import { managersAtThatTime, recordsIn, storeOver } from './fixtures.js';

const HOUR = 3_600_000;
const open = managersAtThatTime();
const neverRuns = () => Promise.reject(new Error('It was a miss.'));

function openOver(records, options: object = RECORD_OPTIONS) {
  const store = storeOver(records);
  const manager = open({ store, ...options });
  return { store, manager, pool: manager.getPool() };
}

describe('records of format 1', () => {
  const setUp = () => openOver(recordsIn('records.tsv'));

  it('give their values', async () => {
    const { pool } = setUp();
    expect(await pool.get('plain')).toStrictEqual({
      id: 42,
      name: 'Tea ☕',
      price: 4.5,
      inStock: true,
      sizes: [1, null],
    });
    expect(await pool.get('instances')).toStrictEqual([
      new Product('tea'),
      new Money(450),
      new Basket([['tea', 2]]),
    ]);
    const types = await pool.get('types');
    expect(types).toStrictEqual(everyType());
    // What equality overlooks.
    expect(types.twice[0]).toBe(types.twice[1]);
    expect(Object.getPrototypeOf(types.bare)).toBe(null);
    expect([types.odd.hidden, types.query.getAll('a')]).toEqual([2, ['1', '2']]);
    expect(types.errors[0]).toMatchObject({ stack: 'the stack', cause: 'inner', code: 'E_SHOP' });
    expect(types.errors[1].errors).toEqual(['one']);
  });

  it('keep their times and tags', async () => {
    const { pool } = setUp();
    const item = await pool.getItem('timed');
    expect([item.get(), item.getTags()]).toEqual(['fresh', ['product:42', '7']]);
    expect(item.getCreation()).toEqual(new Date('2026-12-21T00:00:00Z'));
    expect(item.getExpiration()).toEqual(new Date('2026-12-21T01:00:00Z'));
    (Date.now as any).mockReturnValue(WRITTEN_AT + 1.5 * HOUR);
    expect(await pool.get('timed')).toBeUndefined();
    expect(await pool.remember('timed', neverRuns, { ttl: '1h', staleIfError: '1h' })).toBe(
      'fresh',
    );
  });

  it('are found under odd keys, and under the keys made from arguments', async () => {
    const { pool } = setUp();
    expect([...(await pool.getMany(ODD_KEYS)).values()]).toEqual([0, 1, 2, 3, 4, 5]);
    const find = pool.memoize('find', neverRuns);
    expect(await Promise.all(CALLS.map((args) => find(...args)))).toEqual([0, 1, 2, 3, 4]);
  });

  it.each([
    ['its tag', (manager) => manager.invalidateTags('50%: \ud800')],
    ['a namespace', (manager) => manager.getPool('catalog.products').namespace('a:b%').clear()],
    ['its parent pool', (manager) => manager.getPool('catalog').clear()],
    ['the root', (manager) => manager.clear()],
  ])('end with %s', async (_, invalidate) => {
    const { manager } = setUp();
    const nested = manager.getPool('catalog.products').namespace('a:b%').namespace(7);
    expect(await nested.get(42)).toBe('nested');
    await invalidate(manager);
    expect(await nested.get(42)).toBeUndefined();
  });

  it('go on counting', async () => {
    const { pool } = setUp();
    expect([await pool.increment('visits'), await pool.get('debt')]).toEqual([42, -3]);
  });

  it('hold a lock and a load', async () => {
    const { manager, pool } = setUp();
    expect(await manager.getPool('catalog.products').lock('import 100%').acquire()).toBe(false);
    expect(await pool.remember('loading', neverRuns, { whileLoading: 'busy' })).toBe('busy');
    expect(manager.errors).toEqual([]);
  });

  it('tell a load its tags, so that an unrelated invalidation does not waste it', async () => {
    const { manager, pool } = setUp();
    const gate = new Gate();
    const load = pool.remember('hinted', gate.loader('loaded'), { resultTags: () => 'new' });
    await gate.reached;
    await manager.invalidateTags('other');
    gate.open();
    await load;
    expect([await pool.get('hinted'), manager.errors]).toEqual(['loaded', []]);
  });

  it.each([
    ['gzip', {}, LONG_TEXT],
    ['brotli', {}, LONG_TEXT],
    ['encrypted', { encryption: { keys: ['ff'.repeat(32), SECRET] } }, 'short'],
    ['gzip-sealed', FORMS['gzip-sealed'], LONG_TEXT],
    ['text', FORMS.text, 'short'],
    ['bytes', FORMS.bytes, 'short'],
  ])('give a value in the form %s', async (form, options, text) => {
    const { pool } = openOver(recordsIn(`${form}.tsv`), options);
    expect(await pool.get('text')).toBe(text);
    expect(await pool.increment('visits')).toBe('encryption' in options ? 42 : 1);
  });
});

// An older release may still be running beside this one, and must find and read what it writes.
describe('this release', () => {
  const FILES = ['records', ...Object.keys(FORMS)];
  const optionsOf = (name) => FORMS[name] ?? RECORD_OPTIONS;

  it.each(FILES)('encodes each record of %s.tsv to the same bytes', async (name) => {
    const records = recordsIn(`${name}.tsv`);
    const { store, pool } = openOver(new Map(), optionsOf(name));
    await pool.get('opens the store');
    for (const [key, bytes] of records) {
      const again = store.codec.encode(store.codec.decode(key, bytes));
      expect([key, again.toString('hex')]).toEqual([key, bytes.toString('hex')]);
    }
  });

  it.each(FILES)('writes the keys, kinds and values of %s.tsv', async (name: any) => {
    const written = new Map();
    const { store, manager } = openOver(written, optionsOf(name));
    const endLoad = name in FORMS ? await writeForm(manager, name) : await writeRecords(manager);
    const summary = (records) =>
      Object.fromEntries(
        Array.from(records, ([key, bytes]) => {
          const { kind, tags, owner, tokens, payload } = store.codec.decode(key, bytes);
          const value = payload?.bytes && unwrapped(key, payload.bytes);
          return [key, { kind, tags, owner, scopes: tokens?.length, value }];
        }),
      );
    const today = summary(written);
    if (endLoad) await endLoad();
    expect(today).toEqual(summary(recordsIn(`${name}.tsv`)));
  });
});

/** A stored value without what may differ: its nonce, zlib's choices and class fingerprints. */
function unwrapped(key: string, bytes: Buffer): string {
  const rest = bytes.subarray(1);
  switch (bytes[0]) {
    case 4:
      return `gzip ${unwrapped(key, gunzipSync(rest))}`;
    case 5:
      return `brotli ${unwrapped(key, brotliDecompressSync(rest))}`;
    case 6: {
      const secret = Buffer.from(SECRET, 'hex');
      const cipher = createDecipheriv('aes-256-gcm', secret, rest.subarray(4, 16));
      cipher.setAAD(Buffer.from(key)).setAuthTag(rest.subarray(-16));
      const plain = Buffer.concat([cipher.update(rest.subarray(16, -16)), cipher.final()]);
      return `sealed by ${rest.toString('hex', 0, 4)} ${unwrapped(key, plain)}`;
    }
    default: {
      const text = bytes.toString('latin1');
      const bare = text.replace(/("c":"\w+#)\w+/g, '$1');
      // The length of the JSON varies with its fingerprints.
      return bare === text ? text : bare[0] + bare.slice(5);
    }
  }
}
