import { sleep } from '../../lib/core/clock.js';
import { ACTIONS, type ActionName, isWrite } from './actions.js';
import { Actor } from './actor.js';
import { STORE_TIMEOUT } from './random-link.js';
import { isTroubled } from './scenarios.js';
import type { World } from './world.js';

const CALLS_PER_CLIENT = 4;
/** For a replay that was sent just before the calm to time out, and for the next to get through. */
const RECOVERY_TIME = 2 * STORE_TIMEOUT + 1000;

/** Clients make calls one after another while things go wrong. Then each key is read once more. */
export async function runWorkload(world: World): Promise<void> {
  const { clock, history, processes, random, scenario } = world;
  const longestPause = random.pick([20, 80, 200]);
  const followUps: Promise<void>[] = [];

  /** Gives a write an old value to outdate, and looks for it as soon as it has to be gone. */
  const watchedWrite = async (name: ActionName, writer: Actor) => {
    const process = random.pick(processes);
    const reader = () => new Actor(world, writer.path, process);
    await ACTIONS.remember(reader());
    await ACTIONS[random.pick(['get', 'remember'] as const)](reader());
    await ACTIONS[name](writer);
    if (process === writer.process || process.lag === 0) return ACTIONS.get(reader());
    const looking = sleep(clock, process.lag).then(() => ACTIONS.get(reader()));
    if (random.chance(0.5)) await looking;
    else followUps.push(looking);
  };
  const client = async () => {
    for (let left = CALLS_PER_CLIENT; left > 0; left--) {
      if (random.chance(0.7)) await world.pause(longestPause);
      const [name, actor] = [random.pick(scenario.actions), new Actor(world)];
      const isWatched = isWrite(name) && random.chance(scenario.followUps);
      await (isWatched ? watchedWrite(name, actor) : ACTIONS[name](actor));
    }
  };
  const upTo = async (most: number, longestWait: number, event: () => void) => {
    for (let left = random.int(0, most); left > 0; left--) {
      await world.pause(longestWait);
      event();
    }
  };
  await Promise.all([
    upTo(scenario.mostEvictions, 150, () => world.evictAny()),
    upTo(scenario.mostOutages, 700, () => world.startOutage()),
    upTo(Math.min(scenario.mostOutages, 1), 1500, () => world.probes.overflowBacklogs()),
    upTo(scenario.busFaults > 0 ? 1 : 0, 800, () => world.bus?.restartNumbering()),
    ...Array.from({ length: random.pick(scenario.clients) }, client),
  ]);
  await Promise.all(followUps);

  if (isTroubled(scenario)) await sleep(clock, world.weather.calm() + RECOVERY_TIME);
  history.noteRecovery();
  await sleep(clock, Math.max(...processes.map(({ lag }) => lag)));
  const readers = scenario.followUps > 0 ? processes : [random.pick(processes)];
  await Promise.all(
    readers.flatMap((reader) =>
      scenario.paths.map((path) => ACTIONS.get(new Actor(world, path, reader))),
    ),
  );
}
