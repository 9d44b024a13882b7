import { formatAddress } from '../../script/format-command.js';
import { liveEntries } from '../live-entries.js';
import type { CliCommand } from '../session.js';

const LINES_PER_FLUSH = 500;

export const keys: CliCommand = async (args, session) => {
  const { terminal } = session;
  const within = await session.locateWhole('keys', args);
  const places = await session.places();
  const found: object[] = [];
  const list = async (): Promise<void> => {
    for await (const { pool, namespaces, key } of liveEntries(places, within)) {
      if (terminal.isJson) found.push({ pool, namespaces, key });
      terminal.line(formatAddress({ pool, namespaces, keys: [key] }));
      if (++terminal.count % LINES_PER_FLUSH === 0) await terminal.flush();
      if (terminal.isClosed) return;
    }
  };
  await terminal.during('keys', list());
  terminal.json({ ok: true, keys: found, unreached: await session.warnOfUnreached(within) });
};
