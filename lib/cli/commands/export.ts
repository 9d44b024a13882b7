import { createWriteStream, openSync, rmSync, statSync } from 'node:fs';
import { rename } from 'node:fs/promises';
import { constants } from 'node:os';
import { Writable } from 'node:stream';
import { pipeline } from 'node:stream/promises';
import { printable, quote } from '../../core/checks/describe.js';
import { formatEntries } from '../../core/checks/units.js';
import { UsageError } from '../call.js';
import { type ExportedEntry, isExportFile, linesOfExport } from '../export-file.js';
import { type LiveEntry, liveEntries } from '../live-entries.js';
import type { CliCommand } from '../session.js';

const SIGNALS = ['SIGINT', 'SIGTERM', 'SIGHUP'] as const;

export const exportEntries: CliCommand = async ([path, ...args], session) => {
  const { terminal, isDryRun } = session;
  if (!path) throw new UsageError('"export" needs the path of the file to write.');
  await checkReplaceable(path);
  const within = await session.locateWhole('export', args);
  const places = await session.places();
  let [entries, unreadable] = [0, 0];
  async function* exported(): AsyncGenerator<ExportedEntry> {
    for await (const live of liveEntries(places, within)) {
      if (isAuthentic(live)) {
        terminal.count = ++entries;
        yield toExported(live);
      } else unreadable++;
    }
  }
  const lines = linesOfExport(places.manager.stores.settings.keys.name, exported());
  const nowhere = new Writable({ write: (_chunk, _encoding, done) => done() });
  await terminal.during('export', isDryRun ? pipeline(lines, nowhere) : replaceFile(path, lines));

  terminal.line(
    `${isDryRun ? 'Would export' : 'Exported'} ${formatEntries(entries)} to ${printable(path)}.`,
  );
  if (unreadable > 0)
    terminal.warn(`Left out ${formatEntries(unreadable)} that "encryption" here does not fit.`);
  const unreached = await session.warnOfUnreached(within);
  terminal.json({ ok: true, dryRun: isDryRun, file: path, entries, unreadable, unreached });
};

async function checkReplaceable(path: string): Promise<void> {
  const found = statSync(path, { throwIfNoEntry: false });
  if (!found || (found.isFile() && (found.size === 0 || (await isExportFile(path))))) return;
  throw new UsageError(`${quote(path)} exists, and is not an earlier export. Give another path.`);
}

/** An export that fails leaves the one before it whole. */
async function replaceFile(path: string, lines: AsyncIterable<string>): Promise<void> {
  const partial = `${path}.${process.pid}.partial`;
  const fd = create(partial, path);
  const interrupt = (signal: NodeJS.Signals): void => {
    rmSync(partial, { force: true });
    process.exit(128 + constants.signals[signal]);
  };
  for (const signal of SIGNALS) process.once(signal, interrupt);
  try {
    await pipeline(lines, createWriteStream(partial, { fd, flush: true }));
    await rename(partial, path);
  } finally {
    for (const signal of SIGNALS) process.off(signal, interrupt);
    rmSync(partial, { force: true });
  }
}

function create(partial: string, path: string): number {
  try {
    return openSync(partial, 'wx', 0o600);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    const why = code === 'ENOENT' ? 'its folder does not exist' : code;
    throw new UsageError(`Cannot write ${quote(path)}: ${why}. Give another path.`);
  }
}

/** A value that the app would take for a miss must not come back as a good one. */
function isAuthentic({ engine, slot, entry }: LiveEntry): boolean {
  try {
    if (entry.payload.bytes) engine.store.values.decrypt(slot.key, entry.payload.bytes);
    return true;
  } catch {
    return false;
  }
}

function toExported({ engine, pool, namespaces, key, entry }: LiveEntry): ExportedEntry {
  const { tags, owner, freshUntil, expiresAt, payload } = entry;
  const value = payload.bytes?.toString('base64') ?? (payload.read() as number);
  // JSON writes Infinity as null.
  return {
    store: engine.store.name,
    pool,
    namespaces,
    key,
    tags,
    owner,
    freshUntil,
    expiresAt,
    value,
  };
}
