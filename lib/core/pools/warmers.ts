import { describe, messageOf, quote } from '../checks/describe.js';
import { suggest } from '../checks/nearest.js';
import { endOf } from '../checks/durations.js';
import type { Engine } from '../engine/engine.js';
import { ConfigurationError, LockTimeoutError, StoreError } from '../errors.js';
import { StoreLock } from './lock.js';

export interface WarmResult {
  readonly name: string;
  readonly ok: boolean;
  /** What the warmer threw, or why it could not start. */
  readonly error?: unknown;
}

/** One of the moments at which every instance of the app wants to run a warmer. */
export interface Round {
  /** The same in every instance. */
  readonly id: string;
  /** How long after the first instance the last one may come, in milliseconds. */
  readonly lasts: number;
}

const LOCK_TTL = '30s';
const WAIT_FOR_RUNNING = '5m';

/** The warmers of one manager. A lock in the default store keeps each to one run at a time. */
export class Warmers {
  private readonly byName = new Map<string, () => unknown>();

  constructor(private readonly engine: Engine) {}

  add(name: string, warm: () => unknown): void {
    if (this.byName.has(name)) {
      throw new ConfigurationError(
        `Two warmers are named ${quote(name)}. Give one another "name".`,
      );
    }
    this.byName.set(name, warm);
  }

  names(): string[] {
    return [...this.byName.keys()];
  }

  /** Waits for a run that is under way, since that may have begun before the caller's change. */
  async warm(name: string | undefined): Promise<WarmResult[]> {
    if (name !== undefined && !this.byName.has(name)) {
      const nearest = suggest(String(name), this.byName.keys());
      throw new ConfigurationError(`There is no warmer ${describe(name)}. ${nearest}`);
    }
    const results: WarmResult[] = [];
    for (const each of name === undefined ? this.names() : [name]) {
      try {
        results.push(await this.lockOf(each).run(() => this.run(each), { wait: WAIT_FOR_RUNNING }));
      } catch (error) {
        results.push(this.fail(each, error));
      }
    }
    return results;
  }

  /** Runs it unless another instance has taken this round, or is still busy with an earlier one. */
  async takePart(name: string, round: Round): Promise<void> {
    const { holds, store } = this.engine;
    const key = store.keys.lock(store.keys.root, `round:${round.id}:${name}`);
    try {
      const holder = await holds.acquire(key, () => endOf(round.lasts, store.clock.now()), 0);
      if (holder === undefined) return;
      const { ok } = await this.lockOf(name).run(() => this.run(name));
      // An instance that comes later may do better.
      if (!ok) await holds.discard(key, holder);
    } catch (error) {
      // A store that is down has been logged, and could not be warmed anyway.
      if (!(error instanceof LockTimeoutError || error instanceof StoreError))
        this.fail(name, error);
    }
  }

  private async run(name: string): Promise<WarmResult> {
    try {
      await this.byName.get(name)?.();
      return { name, ok: true };
    } catch (error) {
      return this.fail(name, error);
    }
  }

  private fail(name: string, error: unknown): WarmResult {
    const { store } = this.engine;
    store.settings.reporter.emit('error', { error, store: store.name });
    store.settings.reporter.log('error', `The warmer ${quote(name)} failed: ${messageOf(error)}`);
    return { name, ok: false, error };
  }

  private lockOf(name: string): StoreLock {
    const { holds, store } = this.engine;
    const key = store.keys.lock(store.keys.root, `warm:${name}`);
    return new StoreLock(`warmer ${name}`, key, LOCK_TTL, holds, store.clock);
  }
}
