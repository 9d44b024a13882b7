import { describe, expect, it } from '@jest/globals';
import { execFile } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { promisify } from 'node:util';
import { eventually, times } from '../../../lib/testing/conformance/steps.js';

const STARTER = `
  import { createHoard } from 'nestjs-hoard/core';
  import * as drivers from 'nestjs-hoard/sql';
  const [factory, url, start] = process.argv.slice(1);
  const store = drivers[factory]({ url, table: 'together' });
  const hoard = createHoard({ store, storeTimeout: '20s', onStoreError: 'throw' });
  await hoard.client();
  await new Promise((resolve) => setTimeout(resolve, start - Date.now()));
  console.log(String(await hoard.getPool().increment('n')));
  await hoard.close();`;

export function describeTable(db, open) {
  const poolOn = (options) => open({ store: db.driver(options), onStoreError: 'throw' }).getPool();

  describe('the table', () => {
    it('is created by four processes that start together, and they exit unaided', async () => {
      const args = [
        '--input-type=module',
        '-e',
        STARTER,
        db.factory.name,
        db.url,
        `${Date.now() + 1000}`,
      ];
      const runs = await Promise.all(times(4, () => promisify(execFile)(process.execPath, args)));
      expect(runs.map(({ stdout }) => Number(stdout)).sort((a, b) => a - b)).toEqual([1, 2, 3, 4]);
    });

    it('is created again after it is dropped', async () => {
      const pool = poolOn({ table: 'dropped' });
      await pool.set('a', 1);
      expect(await pool.get('a')).toBe(1);
      await db.query('DROP TABLE dropped');
      expect(await pool.get('a')).toBeUndefined();
      expect(await pool.increment('n')).toBe(1);
    });

    it('can be left to the migration in the docs', async () => {
      const pool = poolOn({ table: 'migrated', createTable: false });
      await expect(pool.set('a', 1)).rejects.toThrow(
        /"migrated" does not exist.*Run the migration/,
      );
      const section = readFileSync('docs/sql.md', 'utf8').split(`### ${db.heading}\n`)[1];
      await db.query(/```sql\n(.*?)```/s.exec(section)[1].replaceAll('hoard_cache', 'migrated'));
      await pool.set('k'.repeat(4000), 1, '1h');
      expect(await pool.get('k'.repeat(4000))).toBe(1);
    });

    it('takes any text as a name', async () => {
      const columns = { key: 'r', record: 'k', longKey: 'a"b`c', expiresAt: "? $1 :x '" };
      const pool = poolOn({ table: `${db.schema}.a"b\`c; -- ?`, columns });
      expect(await pool.remember('a', () => 1, '1h')).toBe(1);
      expect(await pool.lock('l').acquire()).toBeTruthy();
      expect([await pool.prune(), await pool.get('a')]).toEqual([0, 1]);
    });

    it('loses expired rows as others are written', async () => {
      const pool = poolOn({ table: 'collected' });
      await pool.setMany(
        times(50, (n) => [`old${n}`, n] as const),
        '1h',
      );
      await db.query('UPDATE collected SET expires_at = 1');
      await eventually('they are gone', async () => {
        await pool.setMany(times(100, (n) => [n, n] as const));
        return (await db.count('collected WHERE expires_at = 1')) === 0;
      });
      expect(await pool.get(99)).toBe(99);
    });

    it('takes overlapping batches in opposite orders without a failure', async () => {
      const keys = times(200, (n) => `k${n}`);
      const churn = async (n) => {
        const pool = poolOn({ table: 'contended' });
        const ordered = n % 2 ? keys : keys.toReversed();
        for (let round = 0; round < 3; round++) {
          expect(await pool.setMany(ordered.map((key) => [key, n] as const))).toBe(true);
          expect(await Promise.all(ordered.map((key) => pool.delete(key)))).not.toContain(false);
        }
      };
      await Promise.all(times(4, churn));
    });
  });
}
