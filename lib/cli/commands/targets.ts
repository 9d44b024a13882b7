import { refuseArguments } from '../call.js';
import { readScript } from '../files.js';
import type { CliCommand } from '../session.js';

export const targets: CliCommand = async (args, { flags, terminal }) => {
  refuseArguments('targets', args);
  const all = [...(await readScript(flags.file)).targets.values()];
  for (const { name, dependencies } of all) {
    terminal.line(dependencies.length > 0 ? `${name}: ${dependencies.join(' ')}` : name);
  }
  terminal.json({
    ok: true,
    targets: all.map(({ name, line, dependencies }) => ({ name, line, dependencies })),
  });
};
