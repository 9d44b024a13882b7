import { randomBytes } from 'node:crypto';
import { deserialize, serialize } from 'node:v8';
import { crc32 } from 'node:zlib';
import { describe, expect, it } from '@jest/globals';
import { type HoardOptions, jsonSerializer } from '../../../lib/entries/core.js';
import { failure, open } from '../pools/managers.js';
import { Gate } from '../../support/gate.js';
import { byteStore } from './byte-store.js';

const TEXT = 'a secret, said often. '.repeat(500);
const [OLD, NEW] = [randomBytes(32), randomBytes(32)];

/** One store, and a way to open it with different options. */
function setUp(maxRecordSize?: number) {
  const store = Object.assign(byteStore(), { maxRecordSize });
  const start = (options: HoardOptions = {}) => {
    const { pool, hoard, logger } = open({ store, ...options });
    const errors: string[] = [];
    hoard.on('error', ({ error }) => errors.push((error as Error).message));
    return { pool, errors, logger };
  };
  const stored = (key: string) => store.kept.get(`hoard:#e:default:=${key}`)!;
  return { start, stored };
}

describe('compression', () => {
  it.each([true, { algorithm: 'brotli' as const }])(
    '%j shrinks a value, and can be turned on and off',
    async (compression) => {
      const { start, stored } = setUp();
      const [off, on] = [start().pool, start({ compression }).pool];
      const value = { text: TEXT, at: new Date(5) };
      await off.set('plain', value);
      await on.set('packed', value);
      expect(stored('packed').bytes.length).toBeLessThan(stored('plain').bytes.length / 20);
      expect([await on.get('plain'), await off.get('packed')]).toStrictEqual([value, value]);
    },
  );

  it('leaves alone what is under the threshold, or would grow', async () => {
    const { start, stored } = setUp();
    await start({ compression: { threshold: '1mb' } }).pool.set('under', TEXT);
    await start({ compression: { threshold: 0 } }).pool.set('tiny', 'abc');
    expect(stored('under').bytes.includes(TEXT)).toBe(true);
    expect(stored('tiny').bytes.includes('\0"abc"')).toBe(true);
  });

  it.each(['gzip', 'brotli'] as const)('stops %s at the size limit', async (algorithm) => {
    const { start } = setUp();
    await start({ compression: { algorithm } }).pool.set('bomb', Buffer.alloc(8_000_000));
    const { pool, errors } = start({ maxValueSize: '1mb' });
    expect(await pool.has('bomb')).toBe(false);
    expect(errors).toEqual([expect.stringContaining('expands past "maxValueSize"')]);
  });

  it("counts towards the store's limit after compressing, and maxValueSize before", async () => {
    const { start } = setUp(1000);
    expect(await start({ compression: true }).pool.set('key', TEXT)).toBe(true);
    await expect(
      start({ compression: true, maxValueSize: 1000 }).pool.set('key', TEXT),
    ).rejects.toEqual(failure('SerializationError', 'maxValueSize'));
  });
});

describe('encryption', () => {
  const encryption = { keys: [NEW] };

  it('stores no plain text, and never the same bytes twice', async () => {
    const { start, stored } = setUp();
    const { pool } = start({ encryption });
    await pool.set('key', TEXT);
    const first = stored('key').bytes;
    await pool.set('key', TEXT);
    expect(first.includes('secret')).toBe(false);
    expect(stored('key').bytes.includes(first.subarray(-100, -50))).toBe(false);
    expect(await pool.get('key')).toBe(TEXT);
  });

  it('reads under older keys, and writes under the first', async () => {
    const { start } = setUp();
    const before = start({ encryption: { keys: [OLD] } });
    const during = start({ encryption: { keys: [NEW.toString('base64'), OLD.toString('hex')] } });
    const after = start({ encryption });
    await before.pool.set('old', 1);
    await during.pool.set('new', 2);
    expect([await during.pool.get('old'), await after.pool.get('new')]).toEqual([1, 2]);
    expect(await after.pool.has('old')).toBe(false);
    expect(after.errors).toEqual([expect.stringContaining('a key that is not in "encryption"')]);
  });

  it('takes a change to any byte of the value for a miss, also under a right checksum', async () => {
    const { start, stored } = setUp();
    const { pool, errors } = start({ encryption });
    await pool.set('key', 'abc');
    const intact = stored('key').bytes;
    const valueSize = 1 + 4 + 12 + '\0"abc"'.length + 16;
    for (let back = 1; back <= valueSize; back++) {
      const bytes = (stored('key').bytes = Buffer.from(intact));
      bytes[bytes.length - 4 - back] ^= 1;
      bytes.writeUInt32BE(crc32(bytes.subarray(0, -4)), bytes.length - 4);
      expect(await pool.has('key')).toBe(false);
    }
    expect(errors).toEqual(Array(valueSize).fill(expect.stringContaining('value cannot be read')));
  });

  it('takes a value from another key for a miss', async () => {
    const { start, stored } = setUp();
    const { pool, errors } = start({ encryption });
    await pool.setMany({ admin: 'secret', guest: 'public' });
    stored('guest').bytes = stored('admin').bytes;
    expect(await pool.has('guest')).toBe(false);
    expect(errors).toEqual([expect.stringContaining('moved from another key')]);
  });

  it('takes unencrypted values and counters for misses, and the reverse', async () => {
    const { start } = setUp();
    const [off, on] = [start(), start({ encryption })];
    await off.pool.set('value', 1);
    await off.pool.increment('count', 7);
    expect((await on.pool.getMany(['value', 'count'])).size).toBe(0);
    expect(on.errors).toEqual(Array(2).fill(expect.stringContaining('not encrypted')));
    expect([await on.pool.increment('count'), await on.pool.increment('count')]).toEqual([1, 2]);
    expect(await off.pool.has('count')).toBe(false);
    expect(off.errors).toEqual([expect.stringContaining('"encryption" is not set')]);
  });

  it.each([
    [{ keys: [] }, 'at least one key'],
    [{ keys: 'hunter2' }, 'at least one key'],
    [{ keys: [undefined] }, 'keys[0] is undefined'],
    [{ keys: [NEW, 'hunter2'] }, 'keys[1] is not 32 bytes'],
    [{ keys: [Buffer.alloc(16)] }, 'keys[0] is not 32 bytes'],
    ['hunter2', 'must be an object'],
  ])('refuses bad keys without showing them (%#)', (given, message) => {
    const start = () => open({ encryption: given as never });
    expect(start).toThrow(message);
    expect(start).not.toThrow('hunter2');
  });
});

describe('a custom serializer', () => {
  it('works with bytes, under compression and encryption', async () => {
    const options = { compression: true, encryption: { keys: [NEW] } };
    const { pool } = setUp().start({ serializer: { serialize, deserialize }, ...options });
    await pool.set('key', { text: TEXT, big: 1n });
    expect(await pool.get('key')).toEqual({ text: TEXT, big: 1n });
  });

  it('gives the miss what the hit will give', async () => {
    const { pool } = setUp().start({ serializer: jsonSerializer });
    const load = () => pool.remember('key', () => ({ at: new Date(0), gone: undefined }));
    const asJson = { at: '1970-01-01T00:00:00.000Z' };
    expect([await load(), await load()]).toStrictEqual([asJson, asJson]);
    await pool.set('nothing', undefined);
    expect(await pool.get('nothing', 'miss')).toBeUndefined();
  });

  it('gives the same to a caller that loads alone, beside another load', async () => {
    const { pool } = setUp().start({ serializer: jsonSerializer, maxWait: 0 });
    const gate = new Gate();
    const first = pool.remember('key', gate.loader(new Date(0)));
    await gate.reached;
    const alone = await pool.remember('key', () => new Date(0));
    gate.open();
    expect(alone).toBe(await first);
  });

  it('reads built-in entries, while its own are misses without it', async () => {
    const { start } = setUp();
    const [builtIn, custom] = [start(), start({ serializer: jsonSerializer })];
    await builtIn.pool.set('a', new Date(0));
    await custom.pool.set('b', 1);
    expect([await custom.pool.get('a'), await builtIn.pool.has('b')]).toEqual([new Date(0), false]);
    expect(builtIn.errors).toEqual([expect.stringContaining('"serializer" is not set')]);
  });

  it.each([
    [jsonSerializer, { users: [new (class User {})()] }, 'value.users[0]: it is an instance'],
    [jsonSerializer, new Map([[1, 2]]), 'value: it is an instance of "Map"'],
    [jsonSerializer, 1n, 'could not serialize'],
    [{ serialize: async () => '', deserialize }, 1, 'text or bytes at once'],
    [{ serialize: String, deserialize: String }, '\ud800', 'lone surrogate'],
  ])('refuses what it cannot keep (%#)', async (serializer, value, message) => {
    const { pool, logger } = setUp().start({ serializer: serializer as never });
    await expect(pool.set('key', value)).rejects.toEqual(failure('SerializationError', message));
    expect(await pool.remember('key', () => value)).toBe(value);
    expect(logger.warn).toHaveBeenCalledTimes(1);
  });

  it('is left out on a memory store, like compression and encryption', async () => {
    const { pool } = open({ serializer: jsonSerializer, encryption: { keys: [NEW] } });
    await pool.set('key', new Date(0));
    expect([await pool.get('key'), await pool.increment('n')]).toEqual([new Date(0), 1]);
  });
});

describe("a record that its tags take past the store's limit", () => {
  const tags = 'x'.repeat(2000);

  it('is refused alone, and takes the older value with it', async () => {
    const { pool } = setUp(1000).start();
    await pool.set('key', 'old');
    const results = await Promise.allSettled([pool.set('key', 1, { tags }), pool.set('other', 2)]);
    expect(results).toEqual([
      { status: 'rejected', reason: failure('SerializationError', 'too large') },
      { status: 'fulfilled', value: true },
    ]);
    expect(await pool.has('key')).toBe(false);
  });

  it.each([{ tags }, { resultTags: () => tags }])('is loaded uncached (%#)', async (options) => {
    const { pool, errors } = setUp(1000).start();
    expect(await pool.remember('key', () => 1, options)).toBe(1);
    expect(errors).toEqual([expect.stringContaining('too large')]);
  });
});
