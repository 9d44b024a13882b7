import { BusLink } from '../../../lib/core/layers/bus-link.js';
import { HostLayer } from '../../../lib/core/layers/host-layer.js';
import { LayeredStore } from '../../../lib/core/layers/layered-store.js';
import { MemoryLayers } from '../../../lib/core/layers/memory-layers.js';
import { SharedLayer } from '../../../lib/core/layers/shared-layer.js';
import { type Mutation, replace } from './mutation.js';

/** Copies whatever was read or written, whatever has happened since. */
const overwrite = (layer, keys: string[]) => {
  const copyOf = layer.copier();
  return async (records) => {
    const writes = keys
      .map((key, index) => ({ key, record: copyOf(records[index]) }))
      .filter(({ record }) => record);
    await layer.connection.call((driver) => driver.write(writes));
  };
};

export const MEMORY: Record<string, Mutation> = {
  'memory is filled with no placeholder': replace(MemoryLayers, 'hold', () => ({
    calls: 1,
    version: 0,
  })),

  'a copy in memory outlives localTtl': replace(MemoryLayers, 'fill', (_, fill, key, record) =>
    fill(key, record, Infinity),
  ),

  'changes are not published': replace(BusLink, 'publish', async () => undefined),
};

export const SHARED: Record<string, Mutation> = {
  'a read fills a shared layer with no placeholder': replace(
    SharedLayer,
    'beginRead',
    async (layer, _, keys) => overwrite(layer, keys),
  ),

  'a write fills a shared layer with no placeholder': replace(
    SharedLayer,
    'beginChange',
    async (layer, beginChange, keys, willCopy) =>
      willCopy ? overwrite(layer, keys) : beginChange(keys, willCopy),
  ),

  'the upper layers are purged before the last one': replace(
    LayeredStore,
    'remove',
    async (store, _, keys) => {
      const end = await store.upper.beginChange(keys, false, keys);
      await end([]);
      await store.last.remove(keys);
    },
  ),
};

export const HOST: Record<string, Mutation> = {
  'a host layer ignores messages': replace(HostLayer, 'drop', async () => undefined),

  'a copy in a host layer outlives localTtl': replace(
    HostLayer,
    'asCopy',
    (_, asCopy, record, begun) => ({ ...asCopy(record, begun), expiresAt: record.expiresAt }),
  ),
};

export const BUS: Record<string, Mutation> = {
  'gaps are ignored': replace(BusLink, 'receive', (link, receive, message) => {
    if (link.last) link.last = { ...message, number: message.number - (message.isEcho ? 0 : 1) };
    receive(message);
  }),

  'silence is ignored': replace(BusLink, 'isTrusted', (link) => link.trustedUntil > -Infinity),

  'a host layer ignores gaps': replace(HostLayer, 'dropAll', () => undefined),
};
