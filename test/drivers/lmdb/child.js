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
} else {
  writeSync(1, String(await manager.getPool().set('a', task)));
}
await manager.close();
process.disconnect?.();
