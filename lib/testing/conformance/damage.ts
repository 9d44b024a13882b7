import assert from 'node:assert/strict';
import { newRecordId } from '../../core/engine/record-id.js';
import { keepsBytes, type Rig, type Topic } from './rig.js';
import { assertMiss, mustNotLoad } from './steps.js';

const HARMS: Readonly<Record<string, (bytes: Buffer) => Buffer>> = {
  'junk appended': (bytes) => Buffer.concat([bytes, Buffer.from('junk')]),
  'a flipped bit': (bytes) => flipped(bytes, bytes.length - 6),
  'its end missing': (bytes) => bytes.subarray(0, -3),
  'only a part of its id': (bytes) => bytes.subarray(0, 5),
  'an id that is not text': (bytes) => Buffer.from(bytes).fill(0xff, 1, 9).fill(0, 9, 17),
  'an unknown version': (bytes) => flipped(bytes, 0),
  'no bytes': () => Buffer.alloc(0),
};

/** A driver that keeps objects has no bytes to damage, and passes these without a check. */
export const damage: Topic = {
  ...Object.fromEntries(
    Object.entries(HARMS).map(([name, harm]) => [
      `an entry with ${name} is a miss, and can be replaced`,
      async (rig: Rig) => {
        if (!keepsBytes(rig.recipe)) return;
        const [writer, pool] = rig.pools(2);
        const raw = await rig.raw();
        await writer.setMany({ loaded: 'old value', added: 'old value', intact: 'old value' });
        await spoil(rig, raw.key('loaded'), harm);
        await spoil(rig, raw.key('added'), harm);
        await assertMiss(pool, 'loaded');
        assert.equal(await pool.get('intact'), 'old value');
        assert.equal(await pool.remember('loaded', () => 'new'), 'new');
        assert.equal(await pool.remember('loaded', mustNotLoad), 'new');
        assert.equal(await pool.add('added', 'new'), true);
      },
    ]),
  ),

  async 'a damaged scope is a miss and an event, and the next write mends it'(rig) {
    if (!keepsBytes(rig.recipe)) return;
    const [writer, pool] = rig.pools(2);
    await writer.set('a', 'old', { tags: 't' });
    await spoil(rig, (await rig.raw()).keys.tag('t'), HARMS['a flipped bit']);
    await assertMiss(pool, 'a');
    assert.match(rig.warnings.join(), /damaged/);
    await pool.set('a', 'new', { tags: 't' });
    assert.equal(await pool.get('a'), 'new');
  },

  async 'prune finishes in spite of a damaged entry'(rig) {
    const raw = await rig.raw();
    if (!keepsBytes(rig.recipe) || !raw.driver.list) return;
    const [writer, pool] = rig.pools(2);
    await writer.setMany({ damaged: 1, intact: 2 });
    await spoil(rig, raw.key('damaged'), HARMS['junk appended']);
    assert.equal(await pool.prune(), 1);
    assert.deepEqual(await pool.getMany(['damaged', 'intact']), new Map([['intact', 2]]));
  },
};

async function spoil(rig: Rig, key: string, harm: (bytes: Buffer) => Buffer): Promise<void> {
  const raw = await rig.raw();
  const stored = await raw.read(key);
  assert.ok(stored);
  const record = { ...stored, id: newRecordId() };
  rig.damage.set(record.id, harm);
  await raw.driver.write([{ key, record }]);
}

function flipped(bytes: Buffer, offset: number): Buffer {
  const copy = Buffer.from(bytes);
  copy[offset] ^= 0x40;
  return copy;
}
