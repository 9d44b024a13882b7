import { handleOf } from '../../lib/core/pools/abstract-pool.js';
import type { CacheManager } from '../../lib/core/pools/cache-manager.js';

/** Looks inside the processes for what their callers cannot tell. The checker uses none of it. */
export class Probes {
  readonly counts = {
    staleHits: 0,
    reloads: 0,
    localHits: 0,
    sharedCopyHits: 0,
    gaps: 0,
    replays: 0,
    layerReplays: 0,
  };
  private readonly sources = new WeakMap<object, keyof Probes['counts']>();
  private readonly backlogs: any[] = [];

  async attach(manager: CacheManager): Promise<void> {
    const { counts, sources } = this;
    const { reader, leases, store } = handleOf(manager.getPool()).engine as any;
    watch(reader, 'peek', (hit) => sources.set(hit.value, 'localHits'));
    watch(reader, 'findCopy', (hit) => sources.set(hit.value, 'sharedCopyHits'));
    watch(reader, 'hitIn', ({ entry, value }) => {
      if (entry.freshUntil <= store.clock.now()) sources.set(value, 'staleHits');
    });
    watch(leases, 'claimReload', () => counts.reloads++);
    this.watchBacklog(store.removals.backlog, 'replays');

    const { upper } = await store.connection.open();
    if (!upper) return;
    this.watchBacklog(upper.backlog, 'layerReplays');
    this.watchBacklog(upper.unpublished, 'layerReplays');
    const dropAll = upper.dropAll.bind(upper);
    upper.dropAll = () => {
      if (upper.bus.isTrusted()) counts.gaps++;
      dropAll();
    };
  }

  /** Counts a value that reached a caller. */
  receive(value: object): void {
    const source = this.sources.get(value);
    if (source) this.counts[source]++;
  }

  /** Does what thousands of further failed invalidations would. */
  overflowBacklogs(): void {
    for (const backlog of this.backlogs) backlog.widen();
  }

  private watchBacklog(backlog: any, count: 'replays' | 'layerReplays'): void {
    this.backlogs.push(backlog);
    const { replay } = backlog.owner;
    backlog.owner.replay = (...args) => replay(...args).then(() => this.counts[count]++);
  }
}

/** Tells `listener` of each result that is not `undefined`. */
function watch(target: any, method: string, listener: (result: any) => unknown): void {
  const original = target[method].bind(target);
  const tell = (result: unknown) => result && listener(result);
  target[method] = (...args) => {
    const result = original(...args);
    if (result?.then) result.then(tell, () => undefined);
    else tell(result);
    return result;
  };
}
