import { afterAll, afterEach, beforeAll, describe, expect, it } from '@jest/globals';
import Database from 'libsql';
import pg from 'pg';
import { DataSource } from 'typeorm';
import { describeWith } from '../support/describe-with.js';
import { Gate } from '../support/gate.js';
import { bootWith } from '../support/nest-app.js';
import { startPostgres } from '../support/servers/postgres.js';
import { Transactions } from './code/after-commit.js';
import { Author, Book, BookQueries } from './code/table-queries.js';
import { TableTags } from './code/table-tags.js';

const opened: DataSource[] = [];
afterEach(() => Promise.all(opened.splice(0).map((db) => db.destroy())));

async function start(connection, providers) {
  const schema = { entities: [Author, Book], synchronize: true, dropSchema: true };
  const db = await new DataSource({ ...connection, ...schema }).initialize();
  opened.push(db);
  await db.manager.insert(Author, { id: 1, name: 'first' });
  await db.manager.insert(Book, { id: 1, title: 'old', author: { id: 1 } });
  const app = await bootWith([BookQueries, { provide: DataSource, useValue: db }, ...providers]);
  const queries = app.get(BookQueries);
  const titles = async () => (await queries.byAuthor(1)).map(({ title }) => title);
  return { app, db, queries, titles };
}

function itCachesQueriesByTable(connection: () => object) {
  it('gives entities from the cache, equal to those loaded', async () => {
    const { db, queries } = await start(connection(), [TableTags]);
    const miss = await queries.byAuthor(1);
    await db.query(`UPDATE books SET title = 'unseen'`);
    const hit = await queries.byAuthor(1);
    expect(hit).toStrictEqual(miss);
    expect([hit[0].constructor, hit[0].author.constructor]).toEqual([Book, Author]);
    await db.manager.save(Object.assign(hit[0], { title: 'saved' }));
    expect(await queries.byAuthor(1)).toMatchObject([{ title: 'saved' }]);
  });

  it('follows each kind of write', async () => {
    const { db, titles } = await start(connection(), [TableTags]);
    const second = { id: 2, title: 'second', author: { id: 1 } };
    const writes: [() => Promise<unknown>, string[]][] = [
      [() => db.manager.insert(Book, second), ['old', 'second']],
      [() => db.manager.update(Book, 1, { title: 'new' }), ['new', 'second']],
      [() => db.manager.delete(Book, 2), ['new']],
      [() => db.manager.upsert(Book, second, ['id']), ['new', 'second']],
      [() => db.manager.remove(db.manager.create(Book, second)), ['new']],
      [() => db.createQueryBuilder().update(Book).set({ title: 'all' }).execute(), ['all']],
    ];
    await titles();
    for (const [write, expected] of writes) {
      await write();
      expect(await titles()).toEqual(expected);
    }
  });

  it('drops only the queries that read the changed table', async () => {
    const { db, queries } = await start(connection(), [TableTags]);
    await Promise.all([queries.byAuthor(1), queries.count()]);
    await db.query(`INSERT INTO books (id, title) VALUES (9, 'unseen')`);
    await db.manager.update(Author, 1, { name: 'renamed' });
    expect(await queries.byAuthor(1)).toMatchObject([{ author: { name: 'renamed' } }]);
    expect(await queries.count()).toBe(1);
  });

  it('keeps nothing of a transaction that is rolled back', async () => {
    const { db, titles } = await start(connection(), [TableTags]);
    const failing = db.transaction(async (manager) => {
      await manager.update(Book, 1, { title: 'never committed' });
      await titles();
      throw new Error('undo');
    });
    await expect(failing).rejects.toThrow('undo');
    expect(await titles()).toEqual(['old']);
  });
}

describe('query caching on SQLite', () => {
  itCachesQueriesByTable(() => ({
    type: 'better-sqlite3',
    database: ':memory:',
    driver: Database,
  }));
});

describeWith('postgres', 'on PostgreSQL', () => {
  let server;
  const connection = () => ({ type: 'postgres', url: server.url, driver: pg });
  beforeAll(async () => void (server = await startPostgres()));
  afterAll(() => server.stop());

  describe('query caching', () => {
    itCachesQueriesByTable(connection);

    it('waits for the outermost commit', async () => {
      const { db, titles } = await start(connection(), [TableTags]);
      await db.transaction(async (outer) => {
        await outer.transaction((inner) => inner.update(Book, 1, { title: 'new' }));
        expect(await titles()).toEqual(['old']);
      });
      expect(await titles()).toEqual(['new']);
    });
  });

  describe('evicting after a commit', () => {
    it('drops what a reader cached while the transaction was open', async () => {
      const { app, titles } = await start(connection(), [Transactions]);
      const gate = new Gate();
      const writing = app.get(Transactions).run(async (manager, evictLater) => {
        await manager.query(`UPDATE books SET title = 'new'`);
        evictLater('table:books');
        return gate.loader('done')();
      });
      await gate.reached;
      expect(await titles()).toEqual(['old']);
      gate.open();
      expect([await writing, await titles()]).toEqual(['done', ['new']]);
    });

    it('evicts when the caller gets an error although the commit went through', async () => {
      const { app, db, titles } = await start(connection(), [Transactions]);
      await titles();
      db.subscribers.push({ afterTransactionCommit: () => Promise.reject(new Error('no reply')) });
      const writing = app.get(Transactions).run(async (manager, evictLater) => {
        evictLater('table:books');
        await manager.update(Book, 1, { title: 'new' });
      });
      await expect(writing).rejects.toThrow('no reply');
      expect(await titles()).toEqual(['new']);
    });
  });
});
