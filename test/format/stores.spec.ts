import { cpSync, mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { endianness } from 'node:os';
import { join } from 'node:path';
import { gunzipSync } from 'node:zlib';
import { describe, expect, it } from '@jest/globals';
import { Keyv } from 'keyv';
import { cacheManagerDriver } from '../../lib/entries/cache-manager.js';
import { collect } from '../../lib/testing/conformance/steps.js';
import { configOf, project } from '../cli/project.js';
import { temporaryFolders } from '../drivers/file/temporary-folders.js';
import { withMemcached } from '../drivers/memcached/with-memcached.js';
import { withRedis } from '../drivers/redis/with-redis.js';
import { describeWith } from '../support/describe-with.js';
import { FORMS, LONG_KEY, RECORD_OPTIONS } from './contents.js';
import { managersAtThatTime, pathOf, recordsIn, textsIn } from './fixtures.js';

const open = managersAtThatTime();
const newFolder = temporaryFolders();

const ENTRIES = {
  tea: { id: 42, name: 'Tea ☕', price: 4.5, inStock: true, sizes: [1, null] },
  date: new Date(5),
  expiry: new Date('2200-01-01T00:00:00Z'),
  long: Buffer.of(0, 10, 13, 255),
  withdrawn: undefined,
  visits: 42,
  teaAfterItsTag: undefined,
  errors: [],
};
const SHOP = { ...ENTRIES, isLocked: true };
const KEYS = [['tea', 'visits', 'é ☕'], [LONG_KEY]];

async function entriesIn(manager) {
  const pool = manager.getPool();
  return {
    tea: await pool.get('tea'),
    date: await pool.get('é ☕'),
    expiry: (await pool.getItem('é ☕')).getExpiration(),
    long: await pool.namespace('eu').get(LONG_KEY),
    withdrawn: await pool.get('withdrawn'),
    visits: await pool.increment('visits'),
    teaAfterItsTag: await pool.invalidateTags('drinks').then(() => pool.get('tea')),
    errors: manager.errors,
  };
}

async function shopIn(manager) {
  const isLocked = !(await manager.getPool().lock('import').acquire());
  return { ...(await entriesIn(manager)), isLocked };
}

function keysIn(manager) {
  const pools = [manager.getPool(), manager.getPool().namespace('eu')];
  return Promise.all(pools.map(async (pool) => (await collect<string>(pool.keys())).sort()));
}

/** Gives a new folder with the file in it. */
function unpack(fixture: string, name: string) {
  const folder = newFolder();
  mkdirSync(folder);
  writeFileSync(join(folder, name), gunzipSync(readFileSync(pathOf(fixture))));
  return folder;
}

const STORES = {
  files() {
    const folder = newFolder();
    cpSync(pathOf('files'), folder, { recursive: true });
    return `file:${folder}`;
  },
  SQLite: () => `sqlite:${unpack('sqlite.db.gz', 'cache.db')}/cache.db`,
  Keyv: () => cacheManagerDriver(new Keyv(textsIn('keyv.tsv'))),
  ...(endianness() === 'LE' &&
    process.arch.endsWith('64') && { LMDB: () => `lmdb:${unpack('lmdb.mdb.gz', 'data.mdb')}` }),
};

describe('a store of format 1', () => {
  it.each(Object.keys(STORES))('is listed, read and changed in %s', async (name) => {
    const manager = open({ store: STORES[name]() });
    expect(await keysIn(manager)).toEqual(KEYS);
    expect(await shopIn(manager)).toEqual(SHOP);
  });

  describeWith('memcached', 'on Memcached', () => {
    const memcached = withMemcached();
    it('is read and changed, also under hashed names', async () => {
      for (const [name, text] of textsIn('memcached.tsv')) {
        await memcached.send(`set ${name} 0 0 ${text.length}\r\n${text}`);
      }
      const manager = open({ store: `memcached://127.0.0.1:${memcached.server.port}` });
      expect(await shopIn(manager)).toEqual(SHOP);
    });
  });

  describeWith('redis-server', 'on Redis', () => {
    const redis = withRedis();
    it('is read, and counted and swapped by the scripts', async () => {
      await redis.admin.mset(recordsIn('records.tsv'));
      const manager = open({ store: redis.url, ...RECORD_OPTIONS });
      const pool = manager.getPool();
      expect([await pool.increment('visits'), await pool.get('visits')]).toEqual([42, 42]);
      expect([await pool.pull('\ud800'), await pool.has('\ud800')]).toEqual([4, false]);
      expect(manager.errors).toEqual([]);
    });
  });
});

describe('an export file of format 1', () => {
  it.each([
    ['export.txt', {}],
    ['export-sealed.txt', { encryption: FORMS['gzip-sealed'].encryption }],
  ])('is imported from %s', async (name, options) => {
    const settings = { store: `file:${newFolder()}`, ...options };
    const cli = project({ 'hoard.config.mjs': configOf(settings) });
    expect(await cli.json('import', pathOf(name))).toMatchObject({ ok: true, imported: 4 });
    expect(await entriesIn(open(settings))).toEqual(ENTRIES);
  });
});
