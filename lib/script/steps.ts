import { messageOf, quote } from '../core/checks/describe.js';
import { checkOneOrMany } from '../core/checks/keys.js';
import { suggest } from '../core/checks/nearest.js';
import type { Place } from '../core/engine/key-space.js';
import { ScriptError, StoreError } from '../core/errors.js';
import { allConfirmed } from '../core/pools/confirmations.js';
import { formatCommand } from './format-command.js';
import { orderTargets } from './order-targets.js';
import type { Places } from './places.js';
import { type Address, at, type Command, type Script } from './script.js';

/** A command that has been checked against the configuration. */
export interface Step {
  readonly text: string;
  /** The pools that it covers but cannot reach. */
  readonly unreached: readonly string[];
  /** The places that it clears, whose space can be freed afterwards. */
  readonly cleared?: readonly Place[];
  /** Resolves, with any detail for the report, only once the stores have confirmed. */
  run(): Promise<string | void>;
}

export interface PlannedTarget {
  /** Unset for a command that is given by itself. */
  readonly name?: string;
  readonly steps: readonly Step[];
}

export function planRun(script: Script, names: readonly string[], places: Places): PlannedTarget[] {
  return orderTargets(script, names).map(({ name, commands }) => ({
    name,
    steps: commands.map(({ command, line }) =>
      at(script.file, line, () => planStep(command, places)),
    ),
  }));
}

export function planStep(command: Command, places: Places): Step {
  switch (command.verb) {
    case 'drop':
      return planDrop(command.addresses, places);
    case 'invalidate': {
      const tags = checkOneOrMany(command.tags, 'tag');
      return planEverywhere(formatCommand(command), places, () =>
        places.manager.invalidateTags(tags),
      );
    }
    case 'prune':
      return planPrune(command.address, places);
    case 'warm':
      return planWarm(command.name, places);
  }
}

/** A step that goes to every store. */
export function planEverywhere(text: string, places: Places, work: () => Promise<boolean>): Step {
  places.engines();
  return { text, unreached: places.outOfReach(), run: () => confirm([work()]) };
}

function planDrop(given: readonly Address[], places: Places): Step {
  const addresses = given.map((address) => places.locate(address));
  const cleared = addresses.filter(({ keys }) => keys.length === 0);
  const entries = addresses.flatMap(({ handle, keys }) =>
    keys.map((key) => ({ handle, slot: handle.slot(key) })),
  );
  return {
    text: formatCommand({ verb: 'drop', addresses }),
    unreached: places.outOfReachIn(cleared),
    cleared: cleared.map(({ handle }) => handle.state.place),
    run: () =>
      confirm([
        ...cleared.map(({ handle }) => handle.clear()),
        ...entries.map(({ handle, slot }) => handle.delete(slot)),
      ]),
  };
}

function planPrune(given: Address | undefined, places: Places): Step {
  const { stores } = places.manager;
  const address = given && places.locate(given);
  const place = address?.handle.state.place ?? stores.settings.keys.root;
  const engines = places.engines();
  // Without it, a memory store that can list would hide that no other store can.
  const own = address?.handle.engine ?? (engines.length === 1 ? engines[0] : undefined);
  return {
    text: formatCommand({ verb: 'prune', address }),
    unreached: places.outOfReach(address?.pool),
    run: async () => `${await stores.prune(place, own)} removed`,
  };
}

function planWarm(name: string | undefined, places: Places): Step {
  const { manager, isRemote } = places;
  const names = manager.warmers.names();
  if (names.length === 0 && isRemote) {
    throw new ScriptError(
      'There are no warmers. To find @CacheWarm methods, give --module with the file of the app module.',
    );
  }
  if (name !== undefined && !names.includes(name)) {
    throw new ScriptError(`Unknown warmer ${quote(name)}. ${suggest(name, names)}`);
  }
  places.engines();
  return {
    text: formatCommand({ verb: 'warm', name }),
    unreached: places.outOfReach(),
    async run() {
      const failed = (await manager.warm(name)).filter(({ ok }) => !ok);
      if (failed.length === 0) return;
      const causes = failed.map(
        (each) => `The warmer ${quote(each.name)} failed: ${messageOf(each.error)}`,
      );
      throw new ScriptError(causes.join('; '), { cause: failed[0].error });
    },
  };
}

async function confirm(removals: readonly Promise<boolean>[]): Promise<void> {
  if (!(await allConfirmed(removals))) {
    throw new StoreError('A store did not confirm it; the log has the cause.');
  }
}
