import { describe, messageOf } from './checks/describe.js';
import { suggest } from './checks/nearest.js';
import { checkType } from './checks/options.js';
import { ConfigurationError } from './errors.js';
import { EVENT_NAMES, type HoardEvents } from './events.js';

export interface HoardLogger {
  warn(message: string): unknown;
  error(message: string): unknown;
  debug?(message: string): unknown;
}

type Listener<E extends keyof HoardEvents> = (event: HoardEvents[E]) => unknown;

const REMEMBERED_WARNINGS = 1000;
const NO_LISTENERS: readonly unknown[] = [];

/** Tells the app what happened, by events and log lines. Neither can fail a call. */
export class Reporter {
  /** True while an event other than `error` has a listener. Until then none is put together. */
  isWatched = false;
  private readonly listeners = Object.fromEntries(
    EVENT_NAMES.map((name) => [name, NO_LISTENERS]),
  ) as { [E in keyof HoardEvents]: readonly Listener<E>[] };
  private readonly warned = new Set<string>();

  constructor(private readonly logger: HoardLogger) {}

  on<E extends keyof HoardEvents>(event: E, listener: Listener<E>): () => void {
    if (!Object.hasOwn(this.listeners, event)) {
      const nearest = suggest(typeof event === 'string' ? event : '', EVENT_NAMES);
      throw new ConfigurationError(`Unknown event ${describe(event)}. ${nearest}`);
    }
    checkType('listener', listener ?? null, 'function');
    const listeners: Record<E, readonly Listener<E>[]> = this.listeners;
    // Its own function, so that a listener added twice is removed one at a time.
    const added: Listener<E> = (details) => listener(details);
    const use = (all: readonly Listener<E>[]): void => {
      listeners[event] = all;
      this.isWatched = EVENT_NAMES.some((name) => name !== 'error' && this.listeners[name][0]);
    };
    use([...listeners[event], added]);
    return () => use(listeners[event].filter((other) => other !== added));
  }

  emit<E extends keyof HoardEvents>(event: E, details: HoardEvents[E]): void {
    for (const listener of this.listeners[event]) {
      (async () => listener(details))().catch((error: unknown) => {
        this.warnOnce(`listener ${event}`, `A listener for "${event}" threw: ${messageOf(error)}`);
      });
    }
  }

  log(level: keyof HoardLogger, message: string): void {
    // There is nowhere left to report a logger that throws or rejects.
    (async () => this.logger[level]?.(message))().catch(() => undefined);
  }

  /** Warns the first time that a `topic` comes up, and stays quiet after a thousand topics. */
  warnOnce(topic: string, message: string): void {
    if (this.warned.has(topic) || this.warned.size >= REMEMBERED_WARNINGS) return;
    this.warned.add(topic);
    this.log('warn', message);
  }
}

export const consoleLogger: HoardLogger = {
  warn: (message) => console.warn('[Hoard]', message),
  error: (message) => console.error('[Hoard]', message),
};

export const talkativeConsoleLogger: HoardLogger = {
  ...consoleLogger,
  debug: (message) => console.debug('[Hoard]', message),
};
