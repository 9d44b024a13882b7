import { setImmediate } from 'node:timers/promises';
import { inspect } from 'node:util';
import { runInThisContext } from 'node:vm';
import { countEncounters, findViolations, type Violation } from './checker.js';
import { Random } from './random.js';
import { SCENARIOS } from './scenarios.js';
import { runWorkload } from './workload.js';
import { World } from './world.js';

/** Jest gives tests a copy of `process`, on which no event ever fires. */
const realProcess: NodeJS.Process = runInThisContext('process');
const LONGEST_RUN = 600_000;
const LONGEST_AFTERMATH = 60_000;

/** Runs the schedule that a seed stands for. The same seed always gives the same run. */
export async function simulate(seed: number, traced = false) {
  const random = new Random(seed);
  const scenario = SCENARIOS[seed % SCENARIOS.length];
  const violations: Violation[] = [];
  const onRejection = (error: unknown) =>
    violations.push({ kind: 'unhandled rejection', detail: inspect(error) });
  const originalRandom = Math.random;
  Math.random = random.next;
  realProcess.on('unhandledRejection', onRejection);
  try {
    const world = new World(scenario, random, traced);
    const { clock, history, store } = world;
    await clock.finish(runWorkload(world), LONGEST_RUN).catch((error: unknown) => {
      violations.push({ kind: 'error', detail: inspect(error) });
    });
    // Heartbeats alone go on until their manager is closed.
    if (world.bus) for (const { manager } of world.processes) void manager.close();
    await clock.advance(LONGEST_AFTERMATH);
    if (clock.pendingTimers > 0) violations.push({ kind: 'leak', detail: 'a timer is still set' });
    await setImmediate();
    violations.unshift(...findViolations(history));
    const counts = {
      ...countEncounters(history.calls),
      ...world.probes.counts,
      refusedWrites: store.refusedWrites,
    };
    return { scenario, violations, counts, lines: history.lines };
  } finally {
    Math.random = originalRandom;
    realProcess.off('unhandledRejection', onRejection);
  }
}

/** The seeds that stand for the scenarios of these names, in turn. */
export function* seedsOf(names: readonly string[], count: number): Generator<number> {
  const indexes = names.map((name) => SCENARIOS.findIndex((scenario) => scenario.name === name));
  if (indexes.includes(-1)) throw new Error(`Not all of ${names.join(', ')} are scenarios.`);
  for (let run = 0; run < count; run++) {
    yield Math.floor(run / names.length) * SCENARIOS.length + indexes[run % names.length];
  }
}

/** Runs a failing seed again, to tell what happened. */
export async function explain(seed: number): Promise<string> {
  const { scenario, violations, lines } = await simulate(seed, true);
  return [
    `Seed ${seed} (${scenario.name}) fails. To repeat it:`,
    `SIMULATION_SEED=${seed} SIMULATION_RUNS=1 npm run jest -- test/simulation/simulation`,
    ...violations.map(({ kind, detail }) => `${kind}: ${detail}`),
    '',
    ...lines,
  ].join('\n');
}
