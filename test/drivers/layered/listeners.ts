import { randomUUID } from 'node:crypto';
import { layeredDriver } from '../../../lib/drivers/layered-driver.js';
import { eventually } from '../../../lib/testing/conformance/steps.js';

/**
 * Three managers on one Redis and prefix. `reader` and `writer` have memory over it. `silent` has
 * no layers, so the others do not hear of its changes.
 */
export function listenersOn(open, name, redis, { stem = '', ...options } = {}) {
  const settings = { prefix: stem + randomUUID(), storeTimeout: '2s', ...options };
  const store = layeredDriver({ layers: ['memory:', redis], localTtl: '1h' });
  const managers = [store, store, redis].map((each) => open({ ...settings, store: each }));
  const [reader, writer, silent] = managers.map((manager) => manager.getPool());
  const until = (what, holds) => eventually(`${what} (${name})`, holds);
  const copy = async (key, entryOptions?) =>
    (await silent.set(key, 'old', entryOptions)) && (await reader.get(key)) === 'old';
  /** Leaves the key in the reader's memory and nowhere else. */
  const plant = (key) =>
    until(
      'memory serves',
      async () => (await copy(key)) && (await silent.delete(key)) && reader.has(key),
    );
  return {
    name,
    prefix: settings.prefix,
    managers,
    reader,
    writer,
    silent,
    until,
    copy,
    plant,
    /** A stall of this process drops the layer as well, so `steps` may need another go. */
    keepsMemoryThrough: (steps) =>
      until('the rest of the layer stays', async () => {
        await plant('bystander');
        await steps();
        return reader.has('bystander');
      }),
    hearsDelete: async () => {
      await plant('heard');
      await until('the delete is confirmed', () => writer.delete('heard'));
      await until('the delete is heard', async () => !(await reader.has('heard')));
    },
  };
}
