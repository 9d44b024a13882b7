/** A store whose every call fails. */
export function deadDriver() {
  const fail = () => Promise.reject(new Error('no route'));
  const driver = { read: fail, write: fail, swap: fail, remove: fail, close: async () => {} };
  return { name: 'dead', open: () => driver };
}
