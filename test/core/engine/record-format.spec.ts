import { describe, expect, it } from '@jest/globals';
import fc from 'fast-check';
import { countPayload, RecordFormat } from '../../../lib/core/engine/record-format.js';
import { newRecordId } from '../../../lib/core/engine/record-id.js';
import { SerializationError } from '../../../lib/core/errors.js';
import { ClassRegistry } from '../../../lib/core/values/class-registry.js';
import { ValueCodec } from '../../../lib/core/values/value-codec.js';
import { createRig, ScriptedLink } from './rig.js';

const SEEDED = { seed: 1, numRuns: 300 };
const values = new ValueCodec(
  { classes: new ClassRegistry(undefined), maxValueSize: 1 << 20 },
  createRig().store.recipe(new ScriptedLink()),
);

const id = fc.constant(null).map(newRecordId);
const time = fc.oneof(fc.constant(Infinity), fc.double({ min: 0, max: 1e15, noNaN: true }));
const text = fc.string({ unit: fc.constantFrom('a', '"', '\\', '\n', '\0', 'é', '😀', '\ud800') });
const base = { id, expiresAt: time };
const stamp = { tags: fc.array(text), tokens: fc.array(id) };
const entry = { ...base, ...stamp, createdAt: time, freshUntil: time, owner: text };
const shape = (kind: string, fields) =>
  fc.record({ kind: fc.constant(kind), ...fields }, { noNullPrototype: true });
const anyRecord: fc.Arbitrary<any> = fc.oneof(
  shape('entry', { ...entry, payload: fc.array(text).map((value) => values.pack('k', value)) }),
  shape('counter', { ...entry, payload: fc.maxSafeInteger().map(countPayload) }),
  shape('lease', { ...base, ...stamp, awaitable: fc.boolean() }),
  shape('hint', { ...base, tags: stamp.tags }),
  shape('scope', { ...base, token: id }),
  shape('lock', base),
);

const junk = fc.uint8Array({ minLength: 1 }).map((bytes) => Buffer.from(bytes));
const flip = (at: number, bits: number) => (bytes: Buffer) => {
  bytes[at % bytes.length] ^= bits;
  return bytes;
};
const anyDamage: fc.Arbitrary<(bytes: Buffer) => Buffer> = fc.oneof(
  fc.tuple(fc.nat(), fc.integer({ min: 1, max: 255 })).map(([at, bits]) => flip(at, bits)),
  fc.nat().map((at) => (bytes) => bytes.subarray(0, at % bytes.length)),
  junk.map((tail) => (bytes) => Buffer.concat([bytes, tail])),
  junk.map((other) => () => other),
  junk.map((other) => () => Buffer.concat([Buffer.of(1), other])),
);

const opened = (record) => ({ ...record, payload: record.payload?.read() });

describe('the record format', () => {
  it('gives back every kind of record as it was', () => {
    const format = new RecordFormat(values, () => undefined);
    const property = fc.property(anyRecord, (record) => {
      const bytes = format.encode(record);
      expect(opened(format.decode('k', bytes))).toEqual(opened(record));
      expect(format.idOf(bytes)).toBe(record.id);
    });
    fc.assert(property, SEEDED);
  });

  it('reports damaged bytes, under an id by which they can be replaced', () => {
    const property = fc.property(anyRecord, anyDamage, (record, damage) => {
      const reports: unknown[] = [];
      const format = new RecordFormat(values, (key) => reports.push(key));
      const bytes = damage(format.encode(record));
      const decoded = format.decode('k', bytes);
      // The server rewrites a counter's id, so no checksum covers it; any id does as well.
      const harmless = decoded.kind === 'counter';
      const id = format.idOf(bytes);
      const damaged = { kind: 'damaged', expiresAt: Infinity, foreign: bytes[0] !== 1 };
      expect(opened(decoded)).toEqual({ ...(harmless ? opened(record) : damaged), id });
      expect(reports).toEqual(harmless ? [] : ['k']);
    });
    fc.assert(property, { ...SEEDED, numRuns: 2000 });
  });
});

describe('a damaged record in the store', () => {
  const KEYS = ['hoard:#e:default:=k', 'hoard:#s:', 'hoard:#s:default:', 'hoard:#t:t'];

  it('is a miss and an event, and the next load mends it', async () => {
    const property = fc.asyncProperty(fc.constantFrom(...KEYS), anyDamage, async (key, damage) => {
      const { store, start } = createRig();
      const { pool, errors } = start({ tags: 't', onStoreError: 'throw' });
      await pool.set('k', 'old');
      store.damage(key, damage);
      expect(await pool.get('k', 'miss')).toBe('miss');
      expect(errors[0]).toBeInstanceOf(SerializationError);
      expect(await pool.remember('k', () => 'new')).toBe('new');
      expect(await pool.get('k')).toBe('new');
    });
    await fc.assert(property, SEEDED);
  });

  it('of an unknown version is named as such, in one warning', async () => {
    const { store, start } = createRig();
    const { pool, logged } = start();
    await pool.set('k', 'value');
    store.damage(KEYS[0], flip(0, 3));
    expect([await pool.has('k'), await pool.has('k')]).toEqual([false, false]);
    expect(logged).toEqual([expect.stringContaining('a format that this release does not know')]);
  });
});
