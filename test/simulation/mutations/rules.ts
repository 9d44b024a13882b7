import { Leases } from '../../../lib/core/engine/leases.js';
import { Reader } from '../../../lib/core/engine/reader.js';
import { Remembering } from '../../../lib/core/engine/remembering.js';
import { Removals } from '../../../lib/core/engine/removals.js';
import { Store } from '../../../lib/core/engine/store.js';
import { type Mutation, replace } from './mutation.js';

export async function takeLate(leases, { taken }, keys: string[], until: number): Promise<void> {
  for (const [key, scope] of await leases.scopes.take(keys, until)) taken.set(key, scope);
}

const unforeseen = ({ taken }, keys: string[]) => keys.filter((key) => !taken.has(key));
const readsUnderWay = new WeakMap<Store, Map<string, Promise<unknown>>>();

export const RULES: Record<string, Mutation> = {
  'rule 1: tokens are taken after the load': replace(
    Leases,
    'fill',
    async (leases, fill, claim, ...rest) => {
      const keys = [...claim.taken.keys()].filter((key) => key !== leases.store.keys.epoch);
      await takeLate(leases, claim, keys, claim.sign.record.expiresAt).catch(() => undefined);
      return fill(claim, ...rest);
    },
  ),

  'rule 2: the value is written though its lease is gone': replace(
    Leases,
    'fill',
    async (leases, fill, claim, ...rest) => {
      const stand = { ...claim.sign.record, id: claim.replaces };
      await leases.store.write(claim.slot.key, stand).catch(() => undefined);
      return fill(claim, ...rest);
    },
  ),

  'rule 3: any running load is shared': replace(Remembering, 'mayShare', () => true),

  'rule 3: a load is shared on its lease, whatever the tokens': replace(
    Remembering,
    'mayShare',
    (_, mayShare, flight, seen) =>
      mayShare(flight, { ...seen, current: seen.record !== undefined }),
  ),

  "rule 3: a load is shared on another load's lease": replace(
    Remembering,
    'mayShare',
    (_, mayShare, flight, seen) => seen.current || mayShare(flight, seen),
  ),

  'rule 3: a store read that was already sent is shared': replace(
    Store,
    'read',
    (store, read, keys, how) => {
      const reads = readsUnderWay.get(store) ?? new Map();
      readsUnderWay.set(store, reads);
      const name = [how, ...keys].join('\n');
      if (!reads.has(name))
        reads.set(
          name,
          read(keys, how).finally(() => reads.delete(name)),
        );
      return reads.get(name);
    },
  ),

  'rule 4: the epoch is not checked': replace(
    Leases,
    'takeUnforeseen',
    async (leases, _, claim, keys, until) => {
      await takeLate(leases, claim, unforeseen(claim, keys), until);
      return true;
    },
  ),

  'rule 4: an invalidation removes the tags before the epoch': replace(
    Removals,
    'send',
    async (removals, send, keys) => {
      const space = removals.settings.keys;
      if (!space.isTag(keys[0])) return send(keys);
      return (await removals.removeAll(keys)) && removals.removeAll([space.epoch]);
    },
  ),

  'rule 4: a load checks the epoch before it reads the tags': replace(
    Leases,
    'takeUnforeseen',
    async (leases, _, claim, keys, until) => {
      const late = unforeseen(claim, keys);
      if (late.length === 0) return true;
      const { epoch } = leases.store.keys;
      const token = (await leases.store.readOne(epoch))?.token;
      if (!token || token !== claim.taken.get(epoch)?.token) return false;
      await takeLate(leases, claim, late, until);
      return true;
    },
  ),

  'rule 5: a shared load is taken whatever its unforeseen tags': replace(
    Remembering,
    'tagsHold',
    async () => true,
  ),

  "rule 5: a shared load's stamp is trusted without a read": replace(
    Reader,
    'stillHolds',
    async () => true,
  ),

  'an updating method that was overtaken leaves the key alone': replace(
    Leases,
    'fill',
    async (_, fill, claim, ...rest) => {
      const filled = await fill(claim, ...rest);
      return claim.sign.record.awaitable !== false ? filled : { ...filled, stored: true };
    },
  ),
};
