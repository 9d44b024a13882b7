import { quote } from '../../core/checks/describe.js';
import { Places } from '../../script/places.js';
import { planRun } from '../../script/steps.js';
import { refuseArguments } from '../call.js';
import { findScript } from '../files.js';
import type { Session } from '../session.js';

export async function check(
  args: readonly string[],
  session: Session,
  builtIns: ReadonlyMap<string, unknown>,
): Promise<void> {
  refuseArguments('check', args);
  const { flags, terminal } = session;
  const script = await findScript(flags.file);
  const { manager, source } = await session.app();
  const targets = [...(script?.targets.keys() ?? [])];
  const remote = await session.places();
  // CI often has no store URL, and that says nothing about the deploy.
  const isAllMemory = manager.stores.all().every((engine) => !remote.canReach(engine));
  if (script) planRun(script, targets, isAllMemory ? new Places(manager, false) : remote);
  if (isAllMemory) {
    terminal.warn('Every store is memory here, so a run with this environment would be refused.');
  }
  for (const name of targets.filter((each) => builtIns.has(each))) {
    terminal.warn(
      `The target ${quote(name)} is named like a command, so it needs "hoard run ${name}".`,
    );
  }
  const pools = manager.pools();
  terminal.line(`${source}: ${pools.length} pool(s). ${terminal.paint('OK', 'good')}`);
  terminal.line(
    script
      ? `${script.file}: ${targets.length} target(s). ${terminal.paint('OK', 'good')}`
      : 'There is no script.',
  );
  terminal.json({ ok: true, config: source, script: script?.file ?? null, pools, targets });
}
