import type { LoadRequest } from './load.js';
import type { Loads } from './loads.js';
import type { Policy } from './policy.js';
import type { Hit, Reader } from './reader.js';
import { type Entry, isEntry } from './records.js';
import type { Store } from './store.js';
import { UnderWay } from './under-way.js';

export interface RememberRequest extends LoadRequest {
  /** Told when the call begins and ends waiting for another caller's load. */
  readonly onWait?: (waiting: boolean) => void;
  /** Gives a reload in the background a loader of its own, and is told when that is over. */
  readonly forReload?: () => Pick<LoadRequest, 'loader'> & { readonly leave: () => void };
}

/** Reloads entries in the background, while their callers get the old value. */
export class Reloads {
  private readonly running: UnderWay<RememberRequest>;

  constructor(
    private readonly store: Store,
    private readonly reader: Reader,
    private readonly loads: Loads,
  ) {
    this.running = new UnderWay(store.clock);
  }

  /** The value of a hit, which starts a reload if the entry is about to expire. */
  serve(request: RememberRequest, { entry, value }: Hit): unknown {
    if (request.policy.refreshAhead > 0 && this.isDue(entry, request.policy)) this.start(request);
    return value;
  }

  start(request: RememberRequest): void {
    const { key } = request.slot;
    if (this.running.get(key)) return;
    this.running.set(key, request);
    const own = request.forReload?.();
    void this.reload({ ...request, ...own })
      .catch((error: unknown) => this.loads.reportUnseen(request, error))
      .finally(() => {
        this.running.delete(key, request);
        own?.leave();
      });
  }

  /** It looks for itself, since the caller's hit may have been a copy from a faster layer. */
  private async reload(request: LoadRequest): Promise<void> {
    const { slot, policy } = request;
    const seen = await this.reader.look(slot, policy.tags).catch(this.store.bypass);
    if (!seen || this.loads.flights.get(slot.key)) return;
    const { record, current } = seen;
    const stands = current && isEntry(record);
    if (stands ? this.isDue(record, policy) : !current)
      await this.loads.lead(request, seen, stands);
  }

  private isDue({ freshUntil }: Entry, { refreshAhead }: Policy): boolean {
    return freshUntil - refreshAhead <= this.store.clock.now();
  }
}
