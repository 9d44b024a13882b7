import { execFileSync } from 'node:child_process';
import { expect, it } from '@jest/globals';

it('keeps no large string alive through a piece of it in a value or a key', () => {
  const program = `const pool = require('nestjs-hoard/core').createHoard().getPool();
    const heap = () => (gc(), process.memoryUsage().heapUsed);
    (async () => {
      const before = heap();
      for (let n = 0; n < 50; n++) {
        const page = Buffer.alloc(500_000, 'page ' + n).toString('latin1');
        await pool.set(page.slice(0, 20), { title: page.slice(5, 60) });
        await pool.get(page.slice(0, 20));
      }
      console.log(heap() - before);
      await pool.get('keeps the pool alive');
    })();`;
  const flags = ['--expose-gc', '--input-type=commonjs'];
  const growth = execFileSync(process.execPath, [...flags, '-e', program], { encoding: 'utf8' });
  expect(parseInt(growth)).toBeLessThan(5_000_000);
});
