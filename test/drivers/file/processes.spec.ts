import { readdirSync } from 'node:fs';
import { afterEach, describe, expect, it, jest } from '@jest/globals';
import { fileDriver } from '../../../lib/drivers/file/file-driver.js';
import { Layout } from '../../../lib/drivers/file/layout.js';
import { RawStore } from '../../../lib/testing/conformance/raw-store.js';
import { managersForEachTest } from '../open-managers.js';
import { childrenForEachTest } from './children.js';
import { temporaryFolders } from './temporary-folders.js';

jest.setTimeout(60_000);
const open = managersForEachTest();
const newFolder = temporaryFolders();
const start = childrenForEachTest(new URL('halting-child.js', import.meta.url));
const rawAt = (path) => RawStore.of(open({ store: fileDriver(path) }));

afterEach(() => {
  jest.restoreAllMocks();
});

const RIVALS = {
  swap: { act: (raw, key, id) => raw.swap(key, id, raw.entry(key, 'rival')), leaves: 'rival' },
  write: { act: (raw, key) => raw.put(key, 'rival'), leaves: 'rival' },
  remove: { act: (raw, key) => raw.driver.remove([key]), leaves: undefined },
};

describe.each([
  ['replaces', false, 'child'],
  ['removes', true, undefined],
])('a swap that %s a record', (_, removes, outcome) => {
  it.each(Object.keys(RIVALS))('never undoes a %s, wherever it was paused', async (name) => {
    const path = newFolder();
    const [raw, child] = [await rawAt(path), start(path)];
    const wins = new Set();
    for (let haltAt = 0; ; haltAt++) {
      const key = raw.key(`k${haltAt}`);
      const { id } = await raw.put(key, 'old');
      child.send({ key, expected: id, removes, haltAt });
      if ((await child.next()) !== 'halted') break;
      child.signal('SIGSTOP');
      const [before] = await raw.values(key);
      const answer = await RIVALS[name].act(raw, key, id);
      child.signal('SIGCONT');
      child.send({});
      const { won } = await child.next();

      wins.add(won);
      expect(won).toBe(before !== 'old');
      expect(answer === false).toBe(name === 'swap' && won);
      expect(await raw.values(key)).toEqual([answer === false ? outcome : RIVALS[name].leaves]);
    }
    expect(wins).toEqual(new Set([false, true]));
  });

  it('leaves a whole record and a usable key, wherever it was killed', async () => {
    const path = newFolder();
    const raw = await rawAt(path);
    const seen = new Set();
    for (let haltAt = 0; !seen.has(outcome); haltAt++) {
      const [key, child] = [raw.key(`k${haltAt}`), start(path)];
      const { id } = await raw.put(key, 'old');
      child.send({ key, expected: id, removes, haltAt });
      await child.next();
      await child.kill();
      seen.add((await raw.values(key))[0]);
      expect(await raw.swap(key, (await raw.read(key))?.id, raw.entry(key, 'new'))).toBe(true);
      expect(await raw.values(key)).toEqual(['new']);
    }
    expect(seen).toEqual(new Set(['old', outcome]));
    expect(readdirSync(new Layout(path, raw.keys.prefix, 0, 0).pending)).toEqual([]);
  });

  it('has its debris collected a minute later, by a write to any key', async () => {
    const path = newFolder();
    const [raw, child] = [await rawAt(path), start(path)];
    const { pending } = new Layout(path, raw.keys.prefix, 0, 0);
    const key = raw.key('a');
    child.send({ key, expected: (await raw.put(key, 'old')).id, removes, haltAt: 3 });
    await child.next();
    await child.kill();
    await raw.put(raw.key('b'), 1);
    expect(readdirSync(pending)).toHaveLength(1);
    jest.spyOn(Date, 'now').mockReturnValue(Date.now() + 61_000);
    await raw.put(raw.key('b'), 1);
    expect(readdirSync(pending)).toEqual([]);
  });
});
