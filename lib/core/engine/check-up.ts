import { messageOf } from '../checks/describe.js';
import { within } from '../clock.js';
import type { StoreUsage } from '../driver.js';
import { isContextual } from './contextual.js';
import type { LayeredDriver, LayerState } from './layering.js';
import type { Store } from './store.js';

/**
 * `'degraded'` if a store answers while one of its servers or layers is out of use, or while
 * invalidations are queued.
 */
export type HealthStatus = 'up' | 'degraded' | 'down';

export interface StoreHealth {
  readonly status: HealthStatus;
  readonly driver: string;
  /** Whether it answered a read just now. */
  readonly reachable: boolean;
  /** How long that took, in milliseconds. */
  readonly latency: number | undefined;
  /** Why it did not. */
  readonly error: string | undefined;
  /** While it is open, calls to that store or to one of its servers fail at once. */
  readonly breaker: 'closed' | 'open';
  readonly queuedInvalidations: number;
  /** `undefined` if the store cannot tell, or has yet to. */
  readonly usage: Usage | undefined;
  /** The faster layers of a layered store. */
  readonly layers: readonly LayerState[];
}

export interface Usage extends Omit<StoreUsage, 'records'> {
  /** With Hoard's own records. For Redis and Memcached, all that the server holds. */
  readonly entries?: number;
}

/** Measuring a large folder or table is slow, so it takes about this share of the time. */
const MEASURING_SHARE = 0.01;
const QUICK_MEASURE = 50;
const LONGEST_PAUSE = 5 * 60_000;

/** Examines one store. */
export class CheckUp {
  private usage: Usage | undefined;
  private measuring: Promise<void> | undefined;
  private nextMeasure = -Infinity;

  constructor(private readonly store: Store) {}

  /** Never rejects. */
  async run(): Promise<StoreHealth> {
    const { connection, recipe, removals, hasCopies } = this.store;
    const { latency, error } = await this.ping();
    const reachable = error === undefined;
    if (reachable) await this.refreshUsage();
    const layered = hasCopies ? (connection.driver as LayeredDriver | undefined) : undefined;
    const { layers = [], queued = 0 } = layered?.inspect() ?? {};
    const queuedInvalidations = removals.backlog.size + queued;
    const isOpen = connection.isDown();
    const isWhole = !isOpen && queuedInvalidations === 0 && layers.every(({ inUse }) => inUse);
    return {
      status: reachable ? (isWhole ? 'up' : 'degraded') : 'down',
      driver: recipe.name,
      reachable,
      latency,
      error,
      breaker: isOpen ? 'open' : 'closed',
      queuedInvalidations,
      usage: reachable ? this.usage : undefined,
      layers,
    };
  }

  /** Every entry needs the root's record, so the server that has it speaks for the store. */
  private async ping(): Promise<{ latency?: number; error?: string }> {
    const { keys, recipe } = this.store;
    if (isContextual(recipe)) return {};
    const startedAt = performance.now();
    try {
      await this.store.read(keys.root.scopes);
      return { latency: performance.now() - startedAt };
    } catch (error) {
      return { error: messageOf(error) };
    }
  }

  /** Checks that come meanwhile share the measure, and its one `storeTimeout` of waiting. */
  private async refreshUsage(): Promise<void> {
    const { clock, settings } = this.store;
    if (clock.now() >= this.nextMeasure) {
      this.nextMeasure = clock.now() + LONGEST_PAUSE;
      this.measuring = within(clock, settings.storeTimeout, this.measure());
    }
    await this.measuring;
  }

  /** Past the breaker, since a store that is slow to count is not down. */
  private async measure(): Promise<void> {
    const { clock, connection } = this.store;
    const startedAt = clock.now();
    const usage = await Promise.resolve()
      .then(() => connection.driver?.usage?.())
      .catch(() => undefined);
    const { records: entries, ...rest } = usage ?? {};
    this.usage = usage && { entries, ...rest };
    const took = clock.now() - startedAt;
    const pause = Math.min(took / MEASURING_SHARE, LONGEST_PAUSE);
    this.nextMeasure = took > QUICK_MEASURE ? clock.now() + pause : -Infinity;
  }
}
