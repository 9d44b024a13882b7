import { quote } from '../../checks/describe.js';
import type { Reporter } from '../../reporter.js';
import type { Backlog } from './backlog.js';

const SHOWN_KEYS = 10;

/** Logs the invalidations that are still queued at shutdown. */
export function reportLost(backlog: Backlog, title: string, reporter: Reporter): void {
  if (backlog.size === 0) return;
  const shown = backlog.keys().slice(0, SHOWN_KEYS).map(quote).join(', ');
  reporter.log(
    'error',
    `${title} is closed with ${backlog.size} invalidation(s) that it never confirmed, so old ` +
      `values can come back until they expire. Clear them once it is up: ${shown}` +
      (backlog.size > SHOWN_KEYS ? ', …' : ''),
  );
}
