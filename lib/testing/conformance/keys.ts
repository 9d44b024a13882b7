import assert from 'node:assert/strict';
import type { Key } from '../../core/checks/keys.js';
import type { AbstractPool } from '../../core/pools/abstract-pool.js';
import { ODD_TEXTS } from './odd-text.js';
import type { Topic } from './rig.js';
import { assertMiss, times } from './steps.js';

export const keys: Topic = {
  async 'any text is a key of its own'(rig) {
    const pool = rig.pool();
    await assertIndependent(
      (text) => [pool, text],
      (text) => pool.delete(text),
    );
  },

  async 'any text is a tag of its own'(rig) {
    const pool = rig.pool();
    await assertIndependent(
      (text, n) => [pool.tagged(text), n],
      (text) => pool.invalidateTags(text),
    );
  },

  async 'any text is a namespace of its own'(rig) {
    const pool = rig.pool();
    await assertIndependent(
      (text) => [pool.namespace(text), 'key'],
      (text) => pool.namespace(text).clear(),
    );
  },

  async 'any text is a lock of its own'(rig) {
    const pool = rig.pool();
    const acquired = await Promise.all(ODD_TEXTS.map((text) => pool.lock(text).acquire()));
    assert.deepEqual(
      ODD_TEXTS.filter((_, n) => !acquired[n]),
      [],
    );
  },

  async 'a number and its digits are one key'(rig) {
    const pool = rig.pool();
    await pool.set(42, 'value', { tags: 7 });
    assert.equal(await pool.get('42'), 'value');
    await pool.invalidateTags('7');
    await assertMiss(pool, 42);
  },

  async 'a key may be at its longest in 32 levels of namespaces'(rig) {
    const outer = rig.pool().namespace('n'.repeat(4096));
    const inner = times(31, String).reduce((pool, name) => pool.namespace(name), outer);
    const key = 'k'.repeat(4096);
    await inner.set(key, 1);
    assert.equal(await inner.get(key), 1);
    await outer.clear();
    await assertMiss(inner, key);
  },

  async 'an empty or overlong key is refused'(rig) {
    const pool = rig.pool();
    for (const key of ['', NaN, 'k'.repeat(4097), 'я'.repeat(2049)]) {
      await assert.rejects(pool.set(key, 1), { name: 'InvalidKeyError' });
      await assert.rejects(pool.get(key), { name: 'InvalidKeyError' });
    }
  },
};

/** Stores an entry for each text, drops every other one, and checks what is there at each step. */
async function assertIndependent(
  placeOf: (text: string, index: number) => [AbstractPool, Key],
  drop: (text: string) => Promise<boolean>,
): Promise<void> {
  const places = ODD_TEXTS.map(placeOf);
  const read = (): Promise<unknown[]> => Promise.all(places.map(([pool, key]) => pool.get(key)));
  for (const dropped of [0, 1]) {
    await Promise.all(places.map(([pool, key], n) => pool.set(key, n)));
    assert.deepEqual(await read(), [...places.keys()]);
    await Promise.all(ODD_TEXTS.filter((_, n) => n % 2 === dropped).map(drop));
    assert.deepEqual(
      await read(),
      places.map((_, n) => (n % 2 === dropped ? undefined : n)),
    );
  }
}
