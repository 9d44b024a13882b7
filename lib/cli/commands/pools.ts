import { printable } from '../../core/checks/describe.js';
import type { Lifetime } from '../../core/checks/durations.js';
import { formatSpan } from '../../core/checks/units.js';
import { handleOf } from '../../core/pools/abstract-pool.js';
import { refuseArguments } from '../call.js';
import type { CliCommand } from '../session.js';

export const pools: CliCommand = async (args, session) => {
  refuseArguments('pools', args);
  const { terminal } = session;
  const { manager } = await session.app();
  const all = manager.pools().map((name) => {
    const { engine, policy, enabled } = handleOf(manager.getPool(name)).state;
    const { store } = engine;
    return {
      name,
      store: store.name,
      driver: store.recipe.name,
      ttl: formatTtl(policy.ttl),
      enabled,
    };
  });
  const rows = treeOf(
    all.map(({ name }) => name),
    '',
    undefined,
  );
  const width = Math.max(...rows.map(([drawn]) => drawn.length));
  for (const [drawn, index] of rows) {
    const { store, driver, ttl, enabled } = all[index];
    const details = `${store} (${driver}), ${ttl ? `ttl ${ttl}` : 'no expiry'}${enabled ? '' : ', disabled'}`;
    terminal.line(`${drawn.padEnd(width)}  ${terminal.paint(printable(details), 'faint')}`);
  }
  terminal.json({ ok: true, pools: all });
};

/** The pools under `parent`, each drawn with its branch and followed by its index in `names`. */
function treeOf(
  names: readonly string[],
  parent: string,
  indent: string | undefined,
): [string, number][] {
  const children = names.filter(
    (name) => name.startsWith(parent) && !name.includes('.', parent.length),
  );
  return children.flatMap((name): [string, number][] => {
    const [branch, stem] = name === children.at(-1) ? ['└─ ', '   '] : ['├─ ', '│  '];
    const drawn = (indent === undefined ? '' : indent + branch) + name.slice(parent.length);
    const nested = treeOf(names, `${name}.`, indent === undefined ? '' : indent + stem);
    return [[drawn, names.indexOf(name)], ...nested];
  });
}

function formatTtl(ttl: Lifetime): string | null {
  if (typeof ttl !== 'number') return `until ${new Date(ttl.until).toISOString()}`;
  return ttl === Infinity ? null : formatSpan(ttl);
}
