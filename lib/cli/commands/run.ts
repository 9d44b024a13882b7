import { messageOf, quote } from '../../core/checks/describe.js';
import type { Place } from '../../core/engine/key-space.js';
import { execute } from '../../script/execute.js';
import { parseCommand } from '../../script/parse-command.js';
import { Scanner } from '../../script/scanner.js';
import { DEFAULT_TARGET } from '../../script/script.js';
import { planEverywhere, type PlannedTarget, planRun, planStep } from '../../script/steps.js';
import { refuseArguments, UsageError } from '../call.js';
import { readScript } from '../files.js';
import { type CliCommand, CommandFailure, type Session } from '../session.js';

export const runTargets: CliCommand = async (args, session) => {
  const script = await readScript(session.flags.file);
  const names = args.length > 0 ? args : [DEFAULT_TARGET];
  await runPlan(planRun(script, names, await session.places()), session);
};

/** One of the script's commands, given by itself. */
export function runCommand(verb: string): CliCommand {
  return async (args, session) => {
    // An unset shell variable must not turn into "all of them".
    if (args.includes('')) throw new UsageError(`An argument of "${verb}" is empty.`);
    const command = parseCommand(verb, Scanner.ofArguments(args));
    await runPlan([{ steps: [planStep(command, await session.places())] }], session);
  };
}

export const clear: CliCommand = async (args, session) => {
  refuseArguments('clear', args);
  const places = await session.places();
  const { manager } = places;
  const { keys } = manager.stores.settings;
  const step = planEverywhere('clear', places, () => manager.clear());
  if (!session.flags.yes && !session.isDryRun) {
    const stores = places.engines().map(({ store }) => `${store.name} (${store.recipe.name})`);
    const question = `Drop everything under the prefix ${quote(keys.name)} in ${stores.join(', ')}?`;
    const answer = await session.terminal.confirm(question);
    if (answer === undefined) throw new UsageError('There is no terminal to ask on. Give --yes.');
    if (!answer) throw new CommandFailure('Nothing was dropped.');
  }
  await runPlan([{ steps: [{ ...step, cleared: [keys.root] }] }], session);
};

async function runPlan(plan: readonly PlannedTarget[], session: Session): Promise<void> {
  const { terminal, isDryRun } = session;
  const { steps, failure } = await execute(plan, terminal, isDryRun);
  if (failure) throw new CommandFailure(failure.summary, { steps });
  terminal.json({ ok: true, dryRun: isDryRun, steps });
  const cleared = plan.flatMap((target) => target.steps.flatMap((step) => step.cleared ?? []));
  if (isDryRun || cleared.length === 0) return;
  await terminal.during('Freeing space', reclaim(cleared, session)).catch((error: unknown) => {
    terminal.warn(
      `All was dropped, but "hoard prune" has yet to free its space. ${messageOf(error)}`,
    );
  });
}

/** It may scan, so it comes after all the drops. */
async function reclaim(cleared: readonly Place[], session: Session): Promise<void> {
  const distinct = new Map(cleared.map((place) => [place.path, place]));
  for (const { sweeper } of (await session.places()).engines()) {
    if (!(await sweeper.canPrune())) continue;
    for (const place of distinct.values()) await sweeper.prune(place);
  }
}
