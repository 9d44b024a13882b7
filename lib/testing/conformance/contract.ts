import assert from 'node:assert/strict';
import { newRecordId } from '../../core/engine/record-id.js';
import type { CacheRecord } from '../../core/engine/records.js';
import { ODD_TEXTS } from './odd-text.js';
import type { Topic } from './rig.js';
import { BRIEF, DAY, HOUR, outliveBrief, times } from './steps.js';

export const contract: Topic = {
  async 'read answers in the order of its keys, repeats included'(rig) {
    const raw = await rig.raw();
    const [a, b, absent] = ['a', 'b', 'absent'].map((name) => raw.key(name));
    await Promise.all([raw.put(a, 1), raw.put(b, 2)]);
    assert.deepEqual(await raw.values(b, absent, a, b), [2, undefined, 1, 2]);
  },

  async 'every kind of record comes back as it was written'(rig) {
    const [raw, other] = [await rig.raw(), await rig.raw()];
    const expiresAt = rig.clock.now() + HOUR;
    const tokens = [newRecordId(), newRecordId()];
    const records: CacheRecord[] = [
      { kind: 'scope', id: newRecordId(), expiresAt: Infinity, token: tokens[0] },
      { kind: 'lock', id: newRecordId(), expiresAt },
      { kind: 'hint', id: newRecordId(), expiresAt, tags: ['a', 'é'] },
      { kind: 'lease', id: newRecordId(), expiresAt, tags: ['a'], tokens, awaitable: true },
      { ...raw.entry(raw.key('entry'), 'value', HOUR), tags: ['a'], tokens, owner: 'Shop.find' },
      raw.counter(-7),
    ];
    const keys = records.map(({ kind }) => raw.key(kind));
    await raw.driver.write(records.map((record, index) => ({ key: keys[index], record })));
    const comparable = (record: CacheRecord | undefined): unknown =>
      record && 'payload' in record ? { ...record, payload: record.payload.read() } : record;
    const found = await Promise.all(keys.map((key) => other.read(key)));
    assert.deepEqual(found.map(comparable), records.map(comparable));
  },

  async 'the later write of a repeated key wins'(rig) {
    const raw = await rig.raw();
    const key = raw.key('a');
    await raw.put(key, 'first');
    await raw.driver.write(times(20, (n) => ({ key, record: raw.entry(key, n) })));
    assert.deepEqual(await raw.values(key), [19]);
  },

  async 'swap stores into an absent key only if it expects none'(rig) {
    const raw = await rig.raw();
    const key = raw.key('a');
    assert.equal(await raw.swap(key, newRecordId(), raw.entry(key, 'refused')), false);
    assert.equal(await raw.swap(key, newRecordId()), false);
    assert.equal(await raw.swap(key, undefined), true);
    assert.deepEqual(await raw.values(key), [undefined]);
    assert.equal(await raw.swap(key, undefined, raw.entry(key, 'first')), true);
    assert.equal(await raw.swap(key, undefined, raw.entry(key, 'second')), false);
    assert.equal(await raw.swap(key, undefined), false);
    assert.deepEqual(await raw.values(key), ['first']);
  },

  async 'swap replaces or removes only the record with exactly the expected id'(rig) {
    const raw = await rig.raw();
    const key = raw.key('a');
    const first = { ...raw.entry(key, 'first'), id: 'abcdefghijkl_-01' };
    const second = raw.entry(key, 'second');
    await raw.driver.write([{ key, record: first }]);
    for (const wrong of ['ABCDEFGHIJKL_-01', 'abcdefghijkl_-02', 'bbcdefghijkl_-01']) {
      assert.equal(await raw.swap(key, wrong, second), false);
      assert.equal(await raw.swap(key, wrong), false);
    }
    assert.equal(await raw.swap(key, first.id, second), true);
    assert.equal(await raw.swap(key, first.id), false);
    assert.deepEqual(await raw.values(key), ['second']);
    assert.equal(await raw.swap(key, second.id), true);
    assert.deepEqual(await raw.values(key), [undefined]);
  },

  async 'swap answers for each change, and a repeated key has one winner'(rig) {
    const raw = await rig.raw();
    const [taken, free] = [raw.key('taken'), raw.key('free')];
    await raw.put(taken, 'old');
    const done = await raw.driver.swap(
      [taken, free, free].map((key, n) => ({
        key,
        expected: undefined,
        record: raw.entry(key, n),
      })),
    );
    assert.deepEqual([done.length, done[0], done[1] !== done[2]], [3, false, true]);
    assert.deepEqual(await raw.values(taken, free), ['old', done.indexOf(true)]);
  },

  async 'remove drops its keys, repeated or absent, and no others'(rig) {
    const raw = await rig.raw();
    const [a, ab, b] = ['a', 'ab', 'b'].map((name) => raw.key(name));
    await Promise.all([a, ab, b].map((key) => raw.put(key, 1)));
    await raw.driver.remove([a, raw.key('absent'), a, b, raw.key('*'), raw.key('%')]);
    assert.deepEqual(await raw.values(a, ab, b), [undefined, 1, undefined]);
  },

  async 'one call takes 1,100 keys'(rig) {
    const raw = await rig.raw();
    const keys = times(1100, (n) => raw.key(`k${n}`));
    await raw.driver.write(keys.map((key) => ({ key, record: raw.entry(key, key) })));
    assert.deepEqual(await raw.values(...keys), keys);
    await raw.driver.remove(keys);
    assert.deepEqual(new Set(await raw.values(...keys)), new Set([undefined]));
  },

  async 'odd and long keys name records of their own'(rig) {
    const raw = await rig.raw();
    const keys = ODD_TEXTS.map((text) => raw.key(text));
    const done = await raw.driver.swap(
      keys.map((key, n) => ({ key, expected: undefined, record: raw.entry(key, n) })),
    );
    assert.deepEqual(
      ODD_TEXTS.filter((_, n) => !done[n]),
      [],
    );
    await raw.driver.remove(keys.filter((_, n) => n % 2 === 1));
    assert.deepEqual(
      await raw.values(...keys),
      keys.map((_, n) => (n % 2 === 1 ? undefined : n)),
    );
  },

  async 'a record is absent once it expires, and each change sets the lifetime anew'(rig) {
    const raw = await rig.raw();
    const gone = ['written', 'swapped', 'shortened', 'past', 'fraction'].map((n) => raw.key(n));
    const kept = ['hour', 'month', 'century', 'unlimited'].map((name) => raw.key(name));
    await Promise.all([
      raw.swap(gone[1], undefined, raw.entry(gone[1], 0, BRIEF)),
      raw.put(gone[2], 0).then(({ id }) => raw.swap(gone[2], id, raw.entry(gone[2], 0, BRIEF))),
      raw.put(gone[3], 0).then(() => raw.put(gone[3], 0, -1000)),
      raw.put(gone[4], 0, BRIEF - 0.5),
      ...[HOUR, 31 * DAY, 36_500 * DAY, Infinity].map(async (lifetime, n) => {
        await raw.put(kept[n], 0, BRIEF);
        await raw.put(kept[n], 1, lifetime);
      }),
    ]);
    const { id } = await raw.put(gone[0], 0, BRIEF);
    await outliveBrief();
    // Swaps go first, since a driver may drop an expired record when it reads it.
    assert.equal(await raw.swap(gone[0], id, raw.entry(gone[0], 'revived')), false);
    assert.equal(await raw.swap(gone[1], undefined, raw.entry(gone[1], 'new')), true);
    assert.deepEqual(await raw.values(...gone), [
      undefined,
      'new',
      undefined,
      undefined,
      undefined,
    ]);
    assert.deepEqual(await raw.values(...kept), [1, 1, 1, 1]);
  },

  async 'peek, if offered, never gives a replaced or removed record'(rig) {
    const raw = await rig.raw();
    const key = raw.key('a');
    await raw.put(key, 'old');
    const peeks = (): (string | undefined)[] => [
      raw.driver.peek?.(key, rig.clock.now())?.id,
      raw.driver.peek?.(key, rig.clock.now(), key.slice(0, -1), key.slice(-1))?.id,
    ];
    await raw.read(key);
    peeks();
    const { id } = await raw.put(key, 'new');
    for (const peeked of peeks()) assert.equal(peeked ?? id, id);
    await raw.driver.remove([key]);
    assert.deepEqual(peeks(), [undefined, undefined]);
  },

  async 'usage, if offered, gives figures'(rig) {
    const raw = await rig.raw();
    await raw.put(raw.key('a'), 1);
    for (const [name, figure] of Object.entries((await raw.driver.usage?.()) ?? {})) {
      const least = name === 'evictions' ? 0 : 1;
      assert.ok(figure === undefined || figure >= least, `"${name}" is ${figure}.`);
    }
  },

  async 'closing one manager leaves the store to the others'(rig) {
    const [closed, open] = [rig.manager(), rig.pool()];
    await closed.getPool().set('a', 1);
    await closed.close();
    assert.equal(await open.get('a'), 1);
    await assert.rejects(closed.getPool().increment('n'), { name: 'StoreError' });
  },
};
