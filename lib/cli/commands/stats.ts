import { printable } from '../../core/checks/describe.js';
import { formatBytes, formatEntries } from '../../core/checks/units.js';
import type { StoreUsage } from '../../core/driver.js';
import type { Engine } from '../../core/engine/engine.js';
import { refuseArguments } from '../call.js';
import { liveEntries } from '../live-entries.js';
import type { CliCommand, Session } from '../session.js';

interface StoreStats extends StoreUsage {
  readonly name: string;
  readonly driver: string;
  /** `null` if the store cannot list its keys. */
  readonly pools: { name: string; entries: number; bytes: number }[] | null;
}

export const stats: CliCommand = async (args, session) => {
  refuseArguments('stats', args);
  const { terminal } = session;
  const stores: StoreStats[] = [];
  for (const engine of (await session.places()).engines()) {
    const store = await terminal.during('stats', measure(engine, session));
    for (const line of describeStore(store)) terminal.line(printable(line));
    stores.push(store);
  }
  terminal.json({ ok: true, stores, unreached: await session.warnOfUnreached([]) });
};

async function measure(engine: Engine, session: Session): Promise<StoreStats> {
  const { name, recipe, connection } = engine.store;
  const usage = await connection.call(async (driver) => driver.usage?.());
  const store = { name, driver: recipe.name, ...usage };
  if (!(await engine.sweeper.canPrune())) return { ...store, pools: null };
  const pools = new Map<string, NonNullable<StoreStats['pools']>[number]>();
  for await (const { pool, entry } of liveEntries(await session.places(), [], [engine])) {
    const { entries = 0, bytes = 0 } = pools.get(pool) ?? {};
    pools.set(pool, { name: pool, entries: entries + 1, bytes: bytes + entry.payload.size });
    session.terminal.count++;
  }
  return { ...store, pools: [...pools.values()].sort((a, b) => a.name.localeCompare(b.name)) };
}

function describeStore({ name, driver, records, bytes, limit, pools }: StoreStats): string[] {
  const figures = [
    records === undefined ? '' : `${records.toLocaleString('en')} records`,
    bytes === undefined ? '' : formatBytes(bytes) + (limit ? ` of ${formatBytes(limit)}` : ''),
  ].filter(Boolean);
  const title = `${name} (${driver})${figures.length > 0 ? `: ${figures.join(', ')}` : ''}`;
  if (!pools) return [title, '  It cannot list its keys, so there are no figures by pool.'];
  if (pools.length === 0) return [title, '  No live entries.'];
  const width = Math.max(...pools.map((pool) => pool.name.length));
  const rows = pools.map(
    (pool) =>
      `  ${pool.name.padEnd(width)}  ${formatEntries(pool.entries)}, ${formatBytes(pool.bytes)}`,
  );
  return [title, ...rows];
}
