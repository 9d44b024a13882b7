import { handleOf } from '../../lib/core/pools/abstract-pool.js';
import { policyFor } from '../../lib/core/pools/entry-options.js';
import type { Actor } from './actor.js';
import type { Row } from './history.js';

const READERS = {
  get: (actor: Actor) =>
    actor.call(`get ${actor.path}`, async (call) => {
      const row = await actor.pool.get(actor.key);
      if (row !== undefined) actor.receive(call, [[actor.key, row]]);
    }),

  has: (actor: Actor) =>
    actor.call(`has ${actor.path}`, async (call) => {
      call.found = (await actor.pool.has(actor.key)) ? actor.path : undefined;
    }),

  getMany: (actor: Actor) =>
    actor.call(`getMany in ${actor.place}`, async (call) => {
      actor.receive(call, await actor.pool.getMany(actor.someKeys()));
    }),

  getItem: (actor: Actor) =>
    actor.call(`getItem ${actor.path}`, async (call) => {
      const item = await actor.pool.getItem(actor.key);
      if (item.isHit()) actor.receive(call, [[actor.key, item.get()]]);
    }),

  remember: (actor: Actor) =>
    actor.call(`remember ${actor.path}`, async (call) => {
      const { pool, key } = actor;
      const loader = async (context) => (await actor.load(call, [key], context))[0];
      actor.receive(call, [[key, await pool.remember(key, loader, actor.loadOptions())]]);
    }),

  rememberMany: (actor: Actor) =>
    actor.call(`rememberMany in ${actor.place}`, async (call) => {
      const keys = actor.someKeys();
      const loader = async (missing: string[], context) => {
        const rows = await actor.load(call, missing, context);
        return new Map(missing.map((key, index) => [key, rows[index]]));
      };
      const rows = await actor.pool.rememberMany(keys, loader, actor.loadOptions());
      actor.receive(
        call,
        keys.map((key) => [key, rows.get(key)!]),
      );
    }),

  lockAndSet: (actor: Actor) =>
    actor.call(`lock and set ${actor.path}`, async (call) => {
      const item = await actor.pool.getItem(actor.key);
      await item.lock(actor.world.random.pick(['50ms', '2s']));
      const [row] = await actor.load(call, [actor.key]);
      await item.set(row, actor.setOptions(row));
    }),

  touch: (actor: Actor) =>
    actor.call(`touch ${actor.path}`, () =>
      actor.pool.touch(actor.key, actor.world.random.pick([0.05, 600, null])),
    ),
};

const WRITERS = {
  delete: (actor: Actor) =>
    actor.write(`delete ${actor.path}`, isAt(actor), () => actor.pool.delete(actor.key)),

  set: (actor: Actor) =>
    actor.write(`set ${actor.path}`, isAt(actor), (call) => {
      call.unleased = true;
      const row = actor.world.source.read(actor.path, call);
      return actor.pool.set(actor.key, row, actor.setOptions(row));
    }),

  /** The actor's place or one that contains it, up to the root. */
  clear(actor: Actor) {
    const segments = actor.place.split('/');
    const depth = actor.world.random.int(0, segments.length - 1);
    const place = [...segments.slice(0, depth), ''].join('/');
    const target = place === '' ? actor.process.manager : actor.process.pool(place);
    return actor.write(
      `clear /${place}`,
      (row) => row.path.startsWith(place),
      () => target.clear(),
    );
  },

  invalidateTags(actor: Actor) {
    const { source, random } = actor.world;
    const tags = source.tags.length > 0 ? random.some(source.tags) : ['unused'];
    return actor.write(
      `invalidateTags ${tags.join(' ')}`,
      (row) => row.tags.some((tag) => tags.includes(tag)),
      () => actor.process.manager.invalidateTags(tags),
    );
  },

  /** What `@CachePut` does. It has no result to say that the store failed, but there is an event. */
  put: (actor: Actor) =>
    actor.call(`put ${actor.path}`, async (call) => {
      const { key, process, world } = actor;
      const handle = handleOf(actor.pool);
      const errorsBefore = process.storeErrors;
      const loader = async (context) =>
        (await actor.load(call, [key], context, () => world.source.update()))[0];
      const policy = policyFor(handle.policy, actor.loadOptions(), 'put');
      const { version } = (await handle.put(handle.slot(key), loader, policy)) as Row;
      const confirmed = process.storeErrors === errorsBefore;
      call.invalidation = { version, covers: isAt(actor), confirmed };
    }),
};

export const ACTIONS = { ...READERS, ...WRITERS };
export type ActionName = keyof typeof ACTIONS;

export function isWrite(name: ActionName): boolean {
  return name in WRITERS;
}

function isAt({ path }: Actor): (row: Row) => boolean {
  return (row) => row.path === path;
}
