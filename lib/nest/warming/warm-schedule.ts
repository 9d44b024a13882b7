import { Cron } from 'croner';
import { messageOf, quote } from '../../core/checks/describe.js';
import { type Duration, parseDuration } from '../../core/checks/durations.js';
import { checkType, invalidOption } from '../../core/checks/options.js';
import type { Clock } from '../../core/clock.js';
import { ConfigurationError } from '../../core/errors.js';

/** The first moment after `time` at which a warmer is due; `Infinity` if there is none. */
export type Schedule = (time: number) => number;

export interface ScheduleOptions {
  /** Runs at each multiple of this duration on the clock, so that all instances agree on when. */
  every?: Duration;
  /** A cron expression of five fields, or six with seconds first. */
  cron?: string;
  /** The IANA time zone of `cron`. By default the process's. */
  timeZone?: string;
}

export function readSchedule({ every, cron, timeZone }: ScheduleOptions): Schedule | undefined {
  checkType('cron', cron, 'string');
  checkType('timeZone', timeZone, 'string');
  if (cron !== undefined && every !== undefined) {
    throw new ConfigurationError('Give either "every" or "cron", not both.');
  }
  if (cron !== undefined) return cronSchedule(cron, timeZone);
  if (timeZone !== undefined) throw new ConfigurationError('Option "timeZone" goes with "cron".');
  if (every === undefined) return undefined;
  const period = parseDuration('every', every);
  if (period === 0) throw invalidOption('every', 'longer than 0', every);
  return (time) => (Math.floor(time / period) + 1) * period;
}

function cronSchedule(expression: string, timezone: string | undefined): Schedule {
  try {
    const cron = new Cron(expression, { timezone });
    const schedule: Schedule = (time) => cron.nextRun(new Date(time))?.getTime() ?? Infinity;
    if (schedule(Date.now()) < Infinity) return schedule;
    throw new Error('it never comes');
  } catch (error) {
    throw new ConfigurationError(
      `Cannot use the cron expression ${quote(expression)}: ${messageOf(error)} ` +
        '(an example: "*/15 * * * *").',
    );
  }
}

/** Calls back with each moment as it comes, and returns a function that stops. */
export function follow(schedule: Schedule, clock: Clock, onDue: (due: number) => void): () => void {
  let cancel: (() => void) | undefined;
  const waitFor = (due: number): void => {
    if (due === Infinity) return;
    cancel = clock.afterInBackground(due - clock.now(), () => {
      // A timer can be early, and one of over 24 days always is.
      if (clock.now() < due) return waitFor(due);
      waitFor(schedule(clock.now()));
      onDue(due);
    });
  };
  waitFor(schedule(clock.now()));
  return () => cancel?.();
}
