import { expect, it } from '@jest/globals';
import { messageOf, quote } from '../../../lib/core/checks/describe.js';
import * as core from '../../../lib/entries/core.js';
import { failure, open } from '../pools/managers.js';

const wrong = (...parts: string[]) => failure('ConfigurationError', ...parts);

it.each<[any, string[]]>([
  [{ prefx: 'a' }, ['Unknown option "prefx"', 'nearest is "prefix"']],
  [{ TTL: 1 }, ['nearest is "ttl"']],
  [{ store: 'reddis://host' }, ['"reddis"', 'nearest is "redis:"']],
  [{ store: core.memoryDriver }, ['"store"', 'a function']],
  [{ stores: { default: 'memory:' } }, ['set with "store"']],
  [{ stores: new Map([['a', 'memory:']]) }, ['"stores"', '"Map"']],
  [{ stores: { fast: '' }, pools: [{ name: 'a', store: 'fsat' }] }, ['nearest is "fast"']],
  [{ pools: [{ name: 'a', tag: 'x' }] }, ['pool "a"', 'nearest is "tags"']],
  [{ pools: [{ name: 'a b' }] }, ['"a b"', 'use a namespace']],
  [{ pools: [{}] }, ['"name" must be a string']],
  [{ pools: [undefined] }, ['circular import']],
  [{ pools: [Map] }, ['extends AbstractPool', '"Map"']],
  [{ pools: {} }, ['"pools" must be an array']],
  [{ prefix: '' }, ['"prefix"']],
  [{ enabled: 'false' }, ['"enabled" must be a boolean']],
  [{ onStoreError: 'ignore' }, ['"bypass" or "throw"']],
  [{ storeTimeout: 0 }, ['longer than 0']],
  [{ logger: {} }, ['"logger"', 'warn']],
  [Promise.resolve({}), ['must be an object', '"Promise"']],
  [null, ['must be an object']],
])('refuses wrong options at start-up: %#', (options, parts) => {
  expect(() => core.createHoard(options)).toThrow(wrong(...parts));
});

it.each<any>([{ storeTimeout: 500 }, { ttl: 'soon' }, { pools: [{ name: 'a', maxWait: 5 }] }])(
  'refuses the duration in %j at start-up',
  (options) => {
    expect(() => core.createHoard(options)).toThrow(core.InvalidTtlError);
  },
);

it.each<[any, unknown]>([
  [{ tll: 5 }, wrong('"tll" for set', 'nearest is "ttl"')],
  [{ unless: true }, wrong('"unless" must be a function')],
  [{ unless: async () => false }, wrong('"unless" cannot be async')],
  [{ resultTags: async () => [] }, wrong('"resultTags" cannot be async')],
  [Promise.resolve(5), failure('InvalidTtlError', '"Promise"')],
  [['tag'], failure('InvalidTtlError', 'an array')],
])('refuses wrong entry options, and keeps the entry: %#', async (options, error) => {
  const { pool } = open();
  await pool.set('key', 'old');
  await expect(pool.set('key', 'new', options)).rejects.toEqual(error);
  expect(await pool.get('key')).toBe('old');
});

it.each(['redis://user:hunter2@host', 'redis://:a @hunter2@host', 'redis://host?password=hunter2'])(
  'shows no password of a misplaced %s',
  (url) => {
    const places: any[] = [
      url,
      { pools: [{ name: 'a', store: url }] },
      { pools: [url] },
      { ttl: url },
    ];
    for (const options of places) {
      expect(() => core.createHoard(options)).toThrow(core.HoardError);
      expect(() => core.createHoard(options)).not.toThrow('hunter2');
    }
    expect(messageOf(new Error(`No answer from ${url}`))).toMatch(/^(?!.*hunter2).*host/);
  },
);

it("keeps users' text short and on one line", () => {
  expect(quote('a\n\u001b\u2028\u202e')).toBe('"a\\n\\u001b\\u2028\\u202e"');
  expect(quote('x'.repeat(1000))).toHaveLength(83);
  expect(messageOf(new Error('a\r\nb'))).toBe('a b');
});

it.each([
  [core.ConfigurationError, 'HOARD_CONFIGURATION'],
  [core.NoSuchPoolError, 'HOARD_NO_SUCH_POOL'],
  [core.InvalidKeyError, 'HOARD_INVALID_KEY'],
  [core.InvalidTtlError, 'HOARD_INVALID_TTL'],
  [core.SerializationError, 'HOARD_SERIALIZATION'],
  [core.StoreError, 'HOARD_STORE'],
  [core.LoadTimeoutError, 'HOARD_LOAD_TIMEOUT'],
  [core.LockTimeoutError, 'HOARD_LOCK_TIMEOUT'],
  [core.UnsupportedOperationError, 'HOARD_UNSUPPORTED_OPERATION'],
])('%p has the code %s', (Type, code) => {
  expect(new Type('message')).toBeInstanceOf(core.HoardError);
  expect(new Type('message')).toMatchObject({ name: Type.name, code });
});
