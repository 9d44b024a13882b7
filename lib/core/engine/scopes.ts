import { contend } from './contention.js';
import { newRecordId } from './record-id.js';
import type { CacheRecord, Records, Scope } from './records.js';
import type { Store } from './store.js';

/** Scope records by key, as they were when a load or a write took their tokens. */
export type Taken = Map<string, Scope>;

const SLACK_SHARE = 0.25;
const LEAST_SLACK = 1000;
/** Starts the id of a scope that a prune may remove. No other id has it. */
const DOUBT = '~';

export function newScope(expiresAt: number, token?: string): Scope {
  const id = newRecordId();
  return { kind: 'scope', id, expiresAt, token: token ?? id };
}

/** The same scope, but whoever takes it next changes its id, and so keeps a prune from removing it. */
export function inDoubt(scope: Scope): Scope {
  return isInDoubt(scope) ? scope : { ...scope, id: DOUBT + newRecordId().slice(1) };
}

function isInDoubt({ id }: Scope): boolean {
  return id.startsWith(DOUBT);
}

function willDo(record: CacheRecord | undefined, until: number): boolean {
  return record?.kind === 'scope' && record.expiresAt >= until && !isInDoubt(record);
}

export function tokensOf(taken: Taken, keys: readonly string[]): string[] {
  return keys.map((key) => (taken.get(key) as Scope).token);
}

/**
 * Keeps the records of scopes. Each outlives the entries stamped with it, with slack so that few
 * writes need to extend it, and then expires. Changes go by id, so none shortens another's.
 */
export class Scopes {
  private readonly changing = new Map<string, Promise<boolean>>();

  constructor(private readonly store: Store) {}

  /** Reads or creates the records, to last at least `until`. Those in `seen` are not read again. */
  async take(keys: readonly string[], until: number, seen?: Records): Promise<Taken> {
    const unread = seen ? keys.filter((key) => !seen.has(key)) : keys;
    const read = unread.length > 0 ? await this.store.read(unread) : undefined;
    const taken: Taken = new Map();
    const changes: Promise<void>[] = [];
    for (const key of keys) {
      const found = (read?.has(key) ? read : seen)?.get(key);
      if (willDo(found, until)) taken.set(key, found as Scope);
      else changes.push(this.secure(taken, key, found, until));
    }
    if (changes.length > 0) await Promise.all(changes);
    return taken;
  }

  /** Makes taken records last at least `until`. One that was invalidated since stays gone. */
  async extend(taken: Taken, keys: Iterable<string>, until: number): Promise<void> {
    const changes: Promise<void>[] = [];
    for (const key of keys) {
      const scope = taken.get(key) as Scope;
      if (scope.expiresAt < until) changes.push(this.secure(taken, key, scope, until, scope.token));
    }
    if (changes.length > 0) await Promise.all(changes);
  }

  private async secure(
    taken: Taken,
    key: string,
    known: CacheRecord | undefined,
    until: number,
    onlyToken?: string,
  ): Promise<void> {
    let found = known;
    await contend(this.store, key, async () => {
      const scope = found?.kind === 'scope' ? found : undefined;
      if (onlyToken !== undefined && scope?.token !== onlyToken) return true;
      if (scope && willDo(scope, until)) return taken.set(key, scope);
      const next = newScope(Math.max(this.withSlack(until), scope?.expiresAt ?? 0), scope?.token);
      if (await this.change(key, found?.id, next)) return taken.set(key, next);
      found = await this.store.readOne(key);
      return undefined;
    });
  }

  /** Of many callers that need the same change, one sends it and the others read the outcome. */
  private async change(key: string, expected: string | undefined, next: Scope): Promise<boolean> {
    const running = this.changing.get(key);
    if (running) return running.then(() => false);
    const swap = this.store.swap(key, expected, next).finally(() => this.changing.delete(key));
    this.changing.set(key, swap);
    return swap;
  }

  private withSlack(until: number): number {
    const remaining = until - this.store.clock.now();
    return Math.ceil(until + Math.max(LEAST_SLACK, remaining * SLACK_SHARE));
  }
}
