import type { DriverRecipe, StoredRecord } from '../../../lib/entries/core.js';

/** A store that keeps bytes, as a server does. Managers that are given the same one share it. */
export function byteStore() {
  const kept = new Map<string, { bytes: Buffer; expiresAt: number }>();
  const store: DriverRecipe & { down: boolean; kept: typeof kept } = {
    kept,
    name: 'bytes',
    down: false,
    open({ codec, clock }) {
      const get = (key: string) => {
        const found = kept.get(key);
        return found && found.expiresAt > clock.now() ? codec.decode(key, found.bytes) : undefined;
      };
      const put = (key: string, record?: StoredRecord) => {
        if (record) kept.set(key, { bytes: codec.encode(record), expiresAt: record.expiresAt });
        else kept.delete(key);
        return true;
      };
      const each = async <T, R>(items: readonly T[], work: (item: T) => R) => {
        if (store.down) throw new Error('down');
        return items.map((item) => work(item));
      };
      return {
        read: (keys) => each(keys, get),
        write: (writes) => each(writes, ({ key, record }) => put(key, record)).then(() => {}),
        swap: (swaps) =>
          each(swaps, ({ key, expected, record }) => get(key)?.id === expected && put(key, record)),
        remove: (keys) => each(keys, put).then(() => {}),
        close: async () => {},
      };
    },
  };
  return store;
}
