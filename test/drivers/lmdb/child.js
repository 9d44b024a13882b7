import { writeSync } from 'node:fs';
import { createHoard } from 'nestjs-hoard/core';
import { lmdbDriver } from 'nestjs-hoard/lmdb';

const [path, task] = process.argv.slice(2);
const manager = createHoard({ store: lmdbDriver(path), storeTimeout: '20s' });

if (task === 'hold') {
  const client = await manager.client();
  const table = client.openDB({ name: 'hoard-v1', encoding: 'binary', keyEncoding: 'binary' });
  // Empties the cache in a transaction that stays open until a message comes.
  await table
    .transactionSync(() => {
      for (const key of Array.from(table.getKeys())) table.removeSync(key);
      process.send('holding');
      return new Promise((_, abort) => process.once('message', abort));
    })
    .catch(() => undefined);
} else if (task === 'overfill') {
  const pool = manager.getPool();
  const tooMuch = Buffer.alloc(4e6);
  const outcomes = [await pool.set('a', 1), await pool.set('b', tooMuch), await pool.set('c', 3)];
  await pool.add('d', tooMuch).catch(() => undefined);
  await manager.close();
  const next = createHoard({ store: lmdbDriver(path) });
  writeSync(1, JSON.stringify([...outcomes, await next.getPool().get('a')]));
  await next.close();
} else {
  writeSync(1, String(await manager.getPool().set('a', task)));
}
await manager.close();
process.disconnect?.();
