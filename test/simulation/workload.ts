import { ACTIONS, type ActionName } from './actions.js';
import { Actor } from './actor.js';
import type { World } from './world.js';

const CLIENTS = 8;
const CALLS_PER_CLIENT = 4;

/** Clients make calls one after another while the store evicts. Then each key is read once more. */
export async function runWorkload(world: World): Promise<void> {
  const { random, scenario } = world;
  const longestPause = random.pick([20, 80, 200]);
  const act = (name: ActionName) => ACTIONS[name](new Actor(world));

  const client = async () => {
    for (let left = CALLS_PER_CLIENT; left > 0; left--) {
      if (random.chance(0.7)) await world.pause(longestPause);
      await act(random.pick(scenario.actions));
    }
  };
  const evictions = async () => {
    for (let left = random.int(0, scenario.mostEvictions); left > 0; left--) {
      await world.pause(150);
      world.evictAny();
    }
  };
  await Promise.all([evictions(), ...Array.from({ length: CLIENTS }, client)]);
  await Promise.all(scenario.paths.map((path) => ACTIONS.get(new Actor(world, path))));
}
