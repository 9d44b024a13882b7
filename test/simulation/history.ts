import type { Clock } from '../../lib/core/clock.js';
import type { Process } from './process.js';

/** What the cache holds: a reading of the source of truth. */
export interface Row {
  /** The place and the key, such as `shop/tenant/a`. */
  readonly path: string;
  /** The source's version when it was read. */
  readonly version: number;
  readonly tags: string[];
  /** The index of the call that read it. */
  readonly origin: number;
}

export interface Invalidation {
  /** The update that it announces: older rows that it covers must not be seen again. */
  readonly version: number;
  covers(row: Row): boolean;
  /** False if it was queued. */
  readonly confirmed: boolean;
}

/** A point in a run. Moments count events, so no two are equal; times are the clock's. */
export interface Point {
  readonly moment: number;
  readonly time: number;
}

export interface Call {
  readonly index: number;
  readonly process: number;
  readonly name: string;
  /** For how long its process may be behind the others. */
  readonly lag: number;
  readonly began: Point;
  ended: Point;
  /** The moment at which its loader returned. */
  loaded?: number;
  /** Set by a plain `set`, whose value no lease protects. */
  unleased?: boolean;
  /** Set once it has resolved. */
  invalidation?: Invalidation;
  readonly received: { path: string; row: Row }[];
  /** The path at which `has` found a row. */
  found?: string;
  /** The rows that it read from the source, any of which the cache may hold. */
  readonly produced: Row[];
  unexpectedError?: unknown;
}

export const NEVER: Point = { moment: Infinity, time: Infinity };

/** The calls of one run, and on request a line for everything that happened. */
export class History {
  readonly calls: Call[] = [];
  readonly lines: string[] = [];
  readonly note: ((who: string, what: string) => void) | undefined;
  /** From here on, every invalidation that was queued must have been replayed. */
  recovered = NEVER;
  private moment = 0;

  constructor(
    private readonly clock: Clock,
    traced: boolean,
  ) {
    const start = clock.now();
    const time = () => (clock.now() - start).toFixed(1).padStart(9);
    this.note = traced ? (who, what) => this.lines.push(`${time()} ${who} ${what}`) : undefined;
  }

  tick(): number {
    return ++this.moment;
  }

  noteRecovery(): void {
    this.recovered = this.point();
    this.note?.('all', 'have had time to recover');
  }

  begin({ index: process, lag }: Process, name: string): Call {
    const index = this.calls.length;
    const began = this.point();
    const call = { index, process, name, lag, began, ended: NEVER, received: [], produced: [] };
    this.calls.push(call);
    this.note?.(titleOf(call), 'begins');
    return call;
  }

  end(call: Call): void {
    call.ended = this.point();
    if (!this.note) return;
    const rows = call.received.map(({ row }) => ` with ${row && describeRow(row)}`);
    const outcome = call.invalidation?.confirmed ? ', confirmed' : ', queued';
    this.note(titleOf(call), `ends${call.invalidation ? outcome : rows.join(',')}`);
  }

  private point(): Point {
    return { moment: this.tick(), time: this.clock.now() };
  }
}

export function titleOf({ process, index, name }: Call): string {
  return `P${process} #${index} ${name}`;
}

export function describeRow({ path, version, tags, origin }: Row): string {
  return `${path} v${version} [${tags.join(' ')}] from #${origin}`;
}
