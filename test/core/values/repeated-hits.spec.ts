import { execFileSync } from 'node:child_process';
import { inspect } from 'node:util';
import { describe, expect, it } from '@jest/globals';
import fc from 'fast-check';
import { Builders } from '../../../lib/core/values/builders.js';
import { open } from '../pools/managers.js';
import { anyGraph, anyValue, Point } from './arbitraries.js';

/** Enough for every shape in a value to be compiled. */
const HITS = 110;
const picture = (value: unknown) => inspect(value, { depth: null, showHidden: true });

function objectsIn(root: unknown): Set<object> {
  const objects = new Set(typeof root === 'object' && root ? [root] : []);
  for (const object of objects) {
    const isCollection = object instanceof Map || object instanceof Set;
    const parts = isCollection ? [...object.entries()].flat() : Object.values(object);
    for (const part of parts) if (typeof part === 'object' && part) objects.add(part);
  }
  return objects;
}

async function expectEqualHits(pool, value: unknown) {
  await pool.set('key', value);
  const hits: unknown[] = [];
  for (let count = 0; count < HITS; count++) hits.push(await pool.get('key'));
  const [first, ...later] = [0, 2, 3, HITS - 2, HITS - 1].map((index) => hits[index]);
  const seen = objectsIn(first);
  for (const hit of later) {
    expect(picture(hit)).toBe(picture(first));
    const own = objectsIn(hit);
    expect([own.size, [...own].filter((each) => seen.has(each))]).toEqual([
      objectsIn(first).size,
      [],
    ]);
    for (const each of own) seen.add(each);
  }
  return hits.at(-1);
}

describe('a value that is read again and again from memory', () => {
  it.each([
    ['tree', anyValue, 300],
    ['graph', anyGraph, 50],
  ] as const)('is always the same %s, and shares nothing', async (_, values, numRuns) => {
    const { pool } = open();
    const property = fc.asyncProperty(values, (value) =>
      expectEqualHits(pool, value).then(() => true),
    );
    await expect(fc.assert(property, { seed: 3, numRuns })).resolves.toBeUndefined();
  });

  it('keeps property names as text', async () => {
    const { pool } = open();
    const names = ['"};throw 1;({"', '\\', '\u2028', '${x}', '*/', 'constructor', 'parts', ''];
    const plain = Object.fromEntries(names.map((name) => [name, { [name]: name }]));
    const { constructor: _, ...others } = plain;
    const instance = Object.assign(new Point(1), others);
    expect(picture(await expectEqualHits(pool, plain))).toBe(picture(plain));
    expect(await expectEqualHits(pool, instance)).toStrictEqual(instance);
  });

  it('runs no setter of its class', async () => {
    class Guarded {
      set secret(_) {
        throw new Error('The setter ran.');
      }
    }
    const own = { value: 1, enumerable: true, writable: true, configurable: true };
    const { pool } = open();
    const hit = await expectEqualHits(pool, Object.defineProperty(new Guarded(), 'secret', own));
    expect(hit).toHaveProperty('secret', 1);
  });

  it('does not mix up objects whose properties differ only in being nested', async () => {
    const value = [{ a: null }, { a: { b: 1 } }, { a: [1] }, { a: new Date(0) }, new Point(null)];
    expect(await expectEqualHits(open().pool, value)).toStrictEqual(value);
  });

  it('keeps compiled code for at most 1,000 shapes, and still builds the others', () => {
    const builders = new Builders();
    const shapes = Array.from({ length: 1200 }, (_, n) => builders.for([`key${n}`], [n]));
    const general = shapes.map(({ build }) => build);
    for (const each of shapes) for (let n = 0; n < HITS; n++) each.build([each, 1]);
    expect(shapes.filter(({ build }, index) => build !== general[index])).toHaveLength(1000);
    expect(shapes[0].build([shapes[0], 1])).toEqual({ key0: 1 });
  });

  it('comes back in a process that forbids making code from strings', () => {
    const program = `const pool = require('nestjs-hoard/core').createHoard().getPool();
      (async () => {
        let hit;
        for (let n = 0; n < ${HITS}; n++) hit = await pool.remember('k', () => ({ a: { b: [1] } }));
        console.log(JSON.stringify(hit));
      })();`;
    const flags = ['--disallow-code-generation-from-strings', '--input-type=commonjs'];
    const printed = execFileSync(process.execPath, [...flags, '-e', program], { encoding: 'utf8' });
    expect(printed).toBe('{"a":{"b":[1]}}\n');
  });
});
