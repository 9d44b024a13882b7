import { quote } from '../core/checks/describe.js';
import { suggest } from '../core/checks/nearest.js';
import { reachOf } from '../core/driver.js';
import type { Engine } from '../core/engine/engine.js';
import { ScriptError } from '../core/errors.js';
import { handleOf } from '../core/pools/abstract-pool.js';
import type { CacheManager } from '../core/pools/cache-manager.js';
import type { PoolHandle } from '../core/pools/pool-handle.js';
import type { Address } from './script.js';

/** An address with its pool's name as it is registered, and the pool or namespace itself. */
export interface Located extends Address {
  readonly handle: PoolHandle;
}

/** Finds the pools that scripts and commands name. */
export class Places {
  private readonly names: string[];

  /** `isRemote` in a process other than the app's, which cannot reach the app's memory. */
  constructor(
    readonly manager: CacheManager,
    readonly isRemote: boolean,
  ) {
    this.names = manager.pools();
  }

  locate(address: Address): Located {
    const pool = this.nameFor(address.pool);
    const whole = handleOf(this.manager.getPool(pool));
    if (!this.canReach(whole.engine)) throw unreachable(`The pool ${quote(pool)} lives`);
    const handle = address.namespaces.reduce((outer, name) => outer.namespace(name), whole);
    return { ...address, pool, handle };
  }

  canReach({ store }: Engine): boolean {
    return !this.isRemote || reachOf(store.recipe) !== 'process';
  }

  /** The stores that can be reached. Throws if there are none. */
  engines(): Engine[] {
    const engines = this.manager.stores.all().filter((engine) => this.canReach(engine));
    if (engines.length === 0) throw unreachable('Every pool lives');
    return engines;
  }

  /** The pools that cannot be reached; with `parent`, only those nested in it. */
  outOfReach(parent?: string): string[] {
    return this.names.filter(
      (name) =>
        (parent === undefined || name.startsWith(`${parent}.`)) &&
        !this.canReach(handleOf(this.manager.getPool(name)).engine),
    );
  }

  /** Those nested in any of the places. A namespace has no pools in it. */
  outOfReachIn(places: readonly Address[]): string[] {
    const pools = places.filter(({ namespaces }) => namespaces.length === 0);
    return [...new Set(pools.flatMap(({ pool }) => this.outOfReach(pool)))];
  }

  private nameFor(typed: string): string {
    if (this.names.includes(typed)) return typed;
    const folded = (name: string): string => name.normalize().toLowerCase();
    const matches = this.names.filter((name) => folded(name) === folded(typed));
    if (matches.length === 1) return matches[0];
    const nearest = suggest(typed, this.names);
    const remedy = this.isRemote
      ? ' List a missing pool in the configuration, or use --module.'
      : '';
    throw new ScriptError(`Unknown pool ${quote(typed)}. ${nearest}${remedy}`);
  }
}

function unreachable(subject: string): ScriptError {
  return new ScriptError(
    `${subject} only in the memory of each app process, where a command cannot reach it. Check ` +
      'that the store URL is set here as it is for the app; or restart the app, or use runScript in it.',
  );
}
