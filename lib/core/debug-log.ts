import { messageOf, printable, quote } from './checks/describe.js';
import type { Confirmed, EntryEvent, HoardEvents } from './events.js';
import type { Reporter } from './reporter.js';

const LINES: { [E in keyof HoardEvents]: (event: HoardEvents[E]) => string } = {
  hit: (event) => `${entry(event)} from ${event.layer}${event.stale ? ', stale' : ''}`,
  miss: entry,
  load: (event) =>
    `${entry(event)} ${event.ok ? 'took' : 'failed after'} ${event.duration.toFixed(1)} ms`,
  set: (event) =>
    `${entry(event)}, ${event.bytes} bytes${event.tags[0] ? `, tags ${list(event.tags)}` : ''}`,
  refuse: (event) => `${entry(event)}: invalidated during its load`,
  evict: entry,
  delete: (event) => entry(event) + queued(event),
  clear: (event) => place(event.pool ?? 'everything', event.namespaces) + queued(event),
  invalidate: (event) => list(event.tags) + queued(event),
  error: ({ store, error }) => `in store ${quote(store)}: ${printable(messageOf(error))}`,
};

/** Writes a line at the debug level for each event. */
export function logEvents(reporter: Reporter): void {
  const follow = <E extends keyof HoardEvents>(name: E): void => {
    reporter.on(name, (event) => reporter.log('debug', `${name} ${LINES[name](event)}`));
  };
  for (const name of Object.keys(LINES)) follow(name as keyof HoardEvents);
}

function entry({ pool, namespaces, key, method }: EntryEvent): string {
  return `${place(pool, namespaces)} ${quote(key)}${method ? ` by ${quote(method)}` : ''}`;
}

function place(pool: string, namespaces: readonly string[]): string {
  return [pool, ...namespaces.map(quote)].join('/');
}

function list(tags: readonly string[]): string {
  return tags.map(quote).join(', ');
}

function queued({ confirmed }: Confirmed): string {
  return confirmed ? '' : ', queued';
}
