import { readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { afterEach, beforeEach, jest } from '@jest/globals';
import { managersForEachTest } from '../drivers/open-managers.js';
import { WRITTEN_AT } from './contents.js';

export const pathOf = (name: string) => fileURLToPath(new URL(`v1/${name}`, import.meta.url));

export function textsIn(name: string): Map<string, string> {
  const lines = readFileSync(pathOf(name), 'utf8').trimEnd().split('\n');
  return new Map(lines.map((line) => line.split('\t')).map(([k, text]) => [JSON.parse(k), text]));
}

export function recordsIn(name: string): Map<string, Buffer> {
  return new Map(Array.from(textsIn(name), ([key, hex]) => [key, Buffer.from(hex, 'hex')]));
}

/** A store whose bytes are in `records`. Its `codec` is there once it is open. */
export function storeOver(records: Map<string, Buffer>) {
  const store = {
    name: 'fixture',
    codec: undefined,
    open({ codec }) {
      store.codec = codec;
      const get = (key) => records.get(key) && codec.decode(key, records.get(key));
      const put = (key, record?) =>
        record ? records.set(key, codec.encode(record)) : records.delete(key);
      return {
        read: async (keys) => keys.map(get),
        write: async (writes) => writes.forEach(({ key, record }) => put(key, record)),
        swap: async (swaps) =>
          swaps.map(({ key, expected, record }) => {
            const met = get(key)?.id === expected;
            if (met) put(key, record);
            return met;
          }),
        remove: async (keys) => keys.forEach((key) => put(key)),
        close: async () => undefined,
      };
    },
  };
  return store as typeof store & { codec: any };
}

/** Stops the time of day at `WRITTEN_AT`, and gives a `createHoard` that notes `manager.errors`. */
export function managersAtThatTime() {
  beforeEach(() => void jest.spyOn(Date, 'now').mockReturnValue(WRITTEN_AT));
  afterEach(() => void jest.restoreAllMocks());
  const open = managersForEachTest();
  return (options) => {
    const manager = open({ onStoreError: 'throw', ...options });
    manager.errors = [];
    manager.on('error', ({ error }) => manager.errors.push(error.message));
    return manager;
  };
}
