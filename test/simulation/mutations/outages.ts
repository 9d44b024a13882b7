import { Backlog } from '../../../lib/core/engine/outages/backlog.js';
import { Removals } from '../../../lib/core/engine/removals.js';
import { Store } from '../../../lib/core/engine/store.js';
import { UpperLayers } from '../../../lib/core/layers/upper-layers.js';
import { type Mutation, replace } from './mutation.js';

/** Runs the synchronous part of `work` as if nothing were queued. */
function unaware<T>(backlog: any, work: () => T): T {
  backlog.has = () => false;
  try {
    return work();
  } finally {
    delete backlog.has;
  }
}

export const OUTAGES: Record<string, Mutation> = {
  'a failed invalidation is not queued': replace(Backlog, 'add', () => undefined),

  'reads do not wait for the backlog': replace(Removals, 'catchUp', async () => undefined),

  'a backlog that overflows forgets': replace(Backlog, 'widen', (backlog) =>
    backlog.pending.clear(),
  ),

  'a failed write leaves the older value': replace(Store, 'abandon', async () => false),
};

export const LAYER_OUTAGES: Record<string, Mutation> = {
  'an invalidation that missed a layer resolves to true': replace(
    UpperLayers,
    'beginChange',
    async (_, beginChange, ...args) => {
      const end = await beginChange(...args);
      return (records) => end(records).then(() => true);
    },
  ),

  'a layer is read before its backlog is replayed': replace(
    UpperLayers,
    'readCopies',
    (upper, readCopies, keys) => unaware(upper.backlog, () => readCopies(keys)),
  ),
};
