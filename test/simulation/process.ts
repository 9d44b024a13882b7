import { StoreError } from '../../lib/core/errors.js';
import type { AbstractPool } from '../../lib/core/pools/abstract-pool.js';
import type { CacheManager } from '../../lib/core/pools/cache-manager.js';

/** One process of the app. */
export class Process {
  storeErrors = 0;

  constructor(
    readonly index: number,
    readonly manager: CacheManager,
    /** For how long its local layers may be behind the other processes. */
    readonly lag: number,
  ) {
    manager.on('error', ({ error }) => error instanceof StoreError && this.storeErrors++);
  }

  /** `shop/` is a pool, `shop/items/` its child, and anything deeper a namespace in that. */
  pool(place: string): AbstractPool<any> {
    const segments = place.split('/').slice(0, -1);
    const pool = this.manager.getPool(segments.slice(0, 2).join('.'));
    return segments.slice(2).reduce((outer, name) => outer.namespace(name), pool);
  }
}
