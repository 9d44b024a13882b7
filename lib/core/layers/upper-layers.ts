import { type DriverRecipe, reachOf, type StoredRecord } from '../driver.js';
import type { LayeredContext, LayeredDriver } from '../engine/layering.js';
import { Backlog } from '../engine/outages/backlog.js';
import { reportLost } from '../engine/outages/report-lost.js';
import { BusLink, type BusListener } from './bus-link.js';
import type { Found } from './copies.js';
import { HostLayer } from './host-layer.js';
import { MemoryLayers } from './memory-layers.js';
import { SharedLayer } from './shared-layer.js';

export interface LayerPlan {
  /** Fastest first. */
  readonly upper: readonly DriverRecipe[];
  readonly last: DriverRecipe;
  readonly bus: DriverRecipe | undefined;
  /** The longest life of a copy in a layer that other processes cannot all reach. */
  readonly localTtl: number;
}

/** Follows a change to the last layer, with the records to copy. Says whether every layer has it. */
export type EndChange = (records: Found) => Promise<boolean>;

/**
 * The layers that hold copies. A change reaches them slowest first and the bus last, so that none
 * is filled again from one that has yet to hear of it. What a layer misses is queued for it.
 */
export class UpperLayers implements BusListener {
  private readonly memory: MemoryLayers;
  private readonly names: string[];
  private readonly shared: SharedLayer[];
  private readonly bus: BusLink | undefined;
  /** What a layer missed. This process reads no copy of those keys meanwhile. */
  private readonly backlog: Backlog;
  /** What only the bus missed, apart so that a bus that is down holds up no layer. */
  private readonly unpublished: Backlog;

  /** `clear` removes scopes from the last layer: a copy of a scope would only be filled again. */
  constructor(
    { upper, last, bus, localTtl }: LayerPlan,
    private readonly context: LayeredContext,
    private readonly clear: (scopes: readonly string[]) => Promise<unknown>,
  ) {
    const inProcess = upper.filter((recipe) => reachOf(recipe) === 'process');
    this.names = upper.map(({ name }) => name);
    this.memory = new MemoryLayers(inProcess, context, localTtl);
    this.shared = upper
      .slice(inProcess.length)
      .map((recipe) =>
        reachOf(recipe) === reachOf(last)
          ? new SharedLayer(recipe, context)
          : new HostLayer(recipe, context, localTtl),
      );
    const listener = hasLocalLayer(upper, last) ? this : undefined;
    this.bus = bus && new BusLink(bus, [...upper, last].includes(bus), context, listener);
    const widen = (key: string): string => context.keys.widen(key);
    this.backlog = new Backlog(context.clock, {
      replay: async (keys, clears) => {
        await this.purge(keys, clears);
        await this.publish(keys);
      },
      widen,
      isWorthTrying: () => !this.shared.some(({ connection }) => connection.isDown()),
    });
    this.unpublished = new Backlog(context.clock, {
      replay: async (keys, clears) => {
        await this.purge(clears, clears);
        await this.bus?.publish(keys);
      },
      widen,
      isWorthTrying: () => !this.bus?.connection.isDown(),
    });
  }

  async start(): Promise<void> {
    await Promise.all([
      this.bus?.start(),
      ...this.shared.map(({ connection }) => connection.open()),
    ]);
  }

  peek(key: string, now: number, head?: string, tail?: string): StoredRecord | undefined {
    if (this.bus?.isTrusted(now) === false || this.backlog.has(key)) return undefined;
    return this.memory.peek(key, now, head, tail);
  }

  /** Asks each shared layer for what the faster ones lack, and fills those. */
  async readCopies(keys: readonly string[]): Promise<(StoredRecord | undefined)[]> {
    if (this.bus?.starting) await this.bus.starting;
    const copies = new Map<string, StoredRecord | undefined>();
    let missing = keys.filter((key) => !this.backlog.has(key));
    for (const [depth, layer] of this.shared.entries()) {
      if (missing.length === 0) break;
      if (!this.isUsable(layer)) continue;
      const asked = missing;
      const found = await this.copying(asked, depth, async () => onlyHits(await layer.read(asked)));
      asked.forEach((key, index) => copies.set(key, found[index]));
      missing = asked.filter((_, index) => !found[index]);
    }
    return keys.map((key) => copies.get(key));
  }

  /** Runs a read of the layer at `depth`, and has the faster ones keep its result. */
  async copying<T extends Found>(
    keys: readonly string[],
    depth: number,
    read: () => Promise<T>,
  ): Promise<T> {
    if (this.bus?.starting) await this.bus.starting;
    const fillMemory = this.memory.begin(keys, false);
    const above = this.shared.slice(0, depth).filter((layer) => this.isUsable(layer));
    const fills =
      above.length > 0 ? await Promise.all(above.map((layer) => layer.beginRead(keys))) : [];
    let records: Found = [];
    try {
      return (records = await read()) as T;
    } finally {
      fillMemory(records);
      if (fills.length > 0) await Promise.all(fills.map((fill) => fill(records)));
    }
  }

  /** `outdated` are those of the keys whose old record may have copies. */
  async beginChange(
    keys: readonly string[],
    willCopy: boolean,
    outdated: readonly string[],
  ): Promise<EndChange> {
    if (this.bus?.starting) await this.bus.starting;
    const fillMemory = this.memory.begin(keys, true);
    const ends = await Promise.all(this.shared.map((layer) => layer.beginChange(keys, willCopy)));
    return async (records) => {
      let reachedAll = true;
      const miss = (): void => {
        reachedAll = false;
        this.backlog.add(outdated);
      };
      for (const end of ends.toReversed()) await end(records).catch(miss);
      fillMemory(records);
      return (await this.publish(outdated)) && reachedAll;
    };
  }

  drop(keys: readonly string[]): void {
    this.memory.drop(keys);
    let below: Promise<void> | undefined;
    for (const layer of this.hostLayers().toReversed()) below = layer.drop(keys, below);
  }

  dropAll(): void {
    this.memory.dropAll();
    for (const layer of this.hostLayers()) layer.dropAll();
  }

  inspect(): ReturnType<LayeredDriver['inspect']> {
    const inProcess = this.names.length - this.shared.length;
    const layers = this.names.map((driver, index) => ({
      driver,
      inUse:
        index < inProcess
          ? this.bus?.isTrusted() !== false
          : this.isUsable(this.shared[index - inProcess]),
    }));
    return { layers, queued: this.backlog.size + this.unpublished.size };
  }

  async close(): Promise<void> {
    const { store, reporter } = this.context;
    if (this.backlog.size + this.unpublished.size > 0) {
      for (const part of [...this.shared, this.bus]) part?.connection.resetBreakers();
    }
    await this.backlog.finish();
    await this.unpublished.finish();
    reportLost(this.backlog, `A layer of store "${store}"`, reporter);
    reportLost(this.unpublished, `The bus of store "${store}"`, reporter);
    await Promise.all([
      this.bus?.close(),
      ...this.shared.map(({ connection }) => connection.close()),
    ]);
    this.memory.close();
  }

  private async purge(keys: readonly string[], clears: readonly string[]): Promise<void> {
    if (clears.length > 0) await this.clear(clears);
    for (const layer of this.shared.toReversed()) await layer.remove(keys);
    this.memory.drop(keys);
  }

  /** Says whether the bus took the message. If not, it is queued. */
  private async publish(keys: readonly string[]): Promise<boolean> {
    try {
      if (keys.length > 0) await this.bus?.publish(keys);
      return true;
    } catch {
      this.unpublished.add(keys);
      return false;
    }
  }

  private isUsable(layer: SharedLayer): boolean {
    if (layer.connection.isDown()) return false;
    return !(layer instanceof HostLayer && this.bus?.isTrusted() === false);
  }

  private hostLayers(): HostLayer[] {
    return this.shared.filter((layer) => layer instanceof HostLayer);
  }
}

export function hasLocalLayer(upper: readonly DriverRecipe[], last: DriverRecipe): boolean {
  return upper.some((recipe) => reachOf(recipe) !== reachOf(last));
}

/** Leaves holes for the misses: that a layer has no copy says nothing about the original. */
function onlyHits(found: Found): Found {
  const hits: StoredRecord[] = [];
  found.forEach((record, index) => record && (hits[index] = record));
  return hits;
}
