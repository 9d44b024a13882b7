/** The least that a driver can be: bytes in a map that its instances share, and nothing optional. */
export function mapDriver(changeDriver = (driver, _records?) => driver) {
  const records = new Map();
  return {
    name: 'map',
    maxRecordSize: 1_000_000,
    open({ codec, clock }) {
      const bytesOf = (key) => {
        const found = records.get(key);
        return found?.expiresAt > clock.now() ? found.bytes : undefined;
      };
      const put = (key, record) => {
        if (record) records.set(key, { expiresAt: record.expiresAt, bytes: codec.encode(record) });
        else records.delete(key);
      };
      const driver = {
        read: async (keys) => keys.map((key) => bytesOf(key) && codec.decode(key, bytesOf(key))),
        write: async (writes) => writes.forEach(({ key, record }) => put(key, record)),
        swap: async (swaps) =>
          swaps.map(({ key, expected, record }) => {
            const met = (bytesOf(key) && codec.idOf(bytesOf(key))) === expected;
            if (met) put(key, record);
            return met;
          }),
        remove: async (keys) => keys.forEach((key) => put(key, undefined)),
        close: async () => undefined,
      };
      return { ...driver, ...changeDriver(driver, records) };
    },
  };
}
