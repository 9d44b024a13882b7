import { Leases } from '../../../lib/core/engine/leases.js';
import { Reader } from '../../../lib/core/engine/reader.js';
import { Remembering } from '../../../lib/core/engine/remembering.js';
import { type Mutation, replace } from './mutation.js';
import { takeLate } from './rules.js';

const isReload = ({ sign, slot }) => sign.key !== slot.key;

export const RELOADS: Record<string, Mutation> = {
  'a reload is written unconditionally': replace(
    Leases,
    'fill',
    async (leases, fill, claim, ...rest) => {
      if (isReload(claim)) {
        const stand = { ...claim.sign.record, id: claim.replaces };
        await leases.store.write(claim.slot.key, stand).catch(() => undefined);
      }
      return fill(claim, ...rest);
    },
  ),

  'a reload takes its tokens after the load': replace(
    Leases,
    'fill',
    async (leases, fill, claim, ...rest) => {
      if (isReload(claim)) {
        const keys = [...claim.taken.keys()];
        await takeLate(leases, claim, keys, claim.sign.record.expiresAt).catch(() => undefined);
      }
      return fill(claim, ...rest);
    },
  ),

  'an invalidated value is served as stale': replace(Reader, 'liveIn', (_, liveIn, seen, grace) =>
    liveIn(grace > 0 ? { ...seen, current: true } : seen, grace),
  ),

  "a reload is shared on its entry's id, whatever the tokens": replace(
    Remembering,
    'mayShare',
    (_, mayShare, flight, seen) =>
      mayShare(flight, seen.record?.kind === 'entry' ? { ...seen, current: true } : seen),
  ),
};
