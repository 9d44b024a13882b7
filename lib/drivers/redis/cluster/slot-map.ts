import { within } from '../../../core/clock.js';
import type { RedisAddress } from '../redis-client.js';
import { RedisLink, type Timing } from '../redis-link.js';
import { type ClusterAccess, nameOf, reachable } from './cluster-access.js';
import { SLOT_COUNT } from './key-slot.js';

const REFRESH_GAP = 100;

type Announced = [host: string, port: number];
type SlotRange = [first: number, last: number, master: Announced, ...replicas: Announced[]];

export interface ClusterNode {
  readonly address: RedisAddress;
  readonly link: RedisLink;
}

/** Knows which master serves each slot, and keeps a connection to each. */
export class SlotMap {
  private owners: (ClusterNode | undefined)[] = [];
  private masters: ClusterNode[] = [];
  private replicas: RedisAddress[] = [];
  private readonly nodes = new Map<string, ClusterNode>();
  /** A node that is being given its first slot is in no map yet, but its connection is in use. */
  private readonly redirectedTo = new Set<ClusterNode>();
  private refreshing: Promise<ClusterNode[]> | undefined;
  private refreshedAt = -Infinity;
  private closed = false;

  constructor(
    private readonly access: ClusterAccess,
    private readonly timing: Timing,
  ) {}

  ownerOf(slot: number): ClusterNode | undefined {
    return this.owners[slot];
  }

  /** The node that `teller` has named. With `movedSlot`, it has that slot for good. */
  follow(teller: ClusterNode, announced: RedisAddress, movedSlot?: number): ClusterNode {
    const node = this.nodeAt(reachable(this.access, announced, teller.address));
    this.redirectedTo.add(node);
    if (movedSlot !== undefined) {
      this.owners[movedSlot] = node;
      this.doubt();
    }
    return node;
  }

  /** Has the map checked in the background, at a bounded rate. */
  doubt(): void {
    if (this.refreshing || performance.now() - this.refreshedAt < REFRESH_GAP) return;
    this.refresh().catch(() => undefined);
  }

  /** Resolves to the masters. */
  refresh(): Promise<ClusterNode[]> {
    return (this.refreshing ??= this.load().finally(() => {
      this.refreshing = undefined;
      this.refreshedAt = performance.now();
    }));
  }

  async close(): Promise<void> {
    this.closed = true;
    await Promise.all([...this.nodes.values()].map(({ link }) => link.close()));
  }

  private async load(): Promise<ClusterNode[]> {
    const { teller, ranges } = await this.askAny(this.masters).catch(async () => {
      const others = [...(await this.access.seeds()), ...this.replicas];
      return this.askAny(others.map((address) => this.nodeAt(address)));
    });
    const addressOf = ([host, port]: Announced): RedisAddress =>
      reachable(this.access, { host, port }, teller.address);
    const masters = ranges.map(([, , master]) => this.nodeAt(addressOf(master)));
    this.owners = Array.from({ length: SLOT_COUNT });
    for (const [index, [first, last]] of ranges.entries()) {
      this.owners.fill(masters[index], Number(first), Number(last) + 1);
    }
    this.masters = [...new Set(masters)];
    this.replicas = ranges.flatMap(([, , , ...replicas]) => replicas.map(addressOf));
    this.closeUnused();
    return this.masters;
  }

  /** All are asked at once, so that a silent node delays nobody. */
  private async askAny(
    nodes: ClusterNode[],
  ): Promise<{ teller: ClusterNode; ranges: SlotRange[] }> {
    const { clock, timeout } = this.timing;
    const answers = [...new Set(nodes)].map(async (teller) => {
      const ranges = (await teller.link.use((client) => client.cluster('SLOTS'))) as SlotRange[];
      if (ranges.length === 0) throw new Error('the cluster has no slots assigned');
      return { teller, ranges };
    });
    const answer = await within(clock, timeout, Promise.any(answers)).catch(
      ({ errors }: AggregateError) => {
        // A refusal, such as of the password, says more than the system's code for a dead node.
        throw errors.find(({ code }) => !code) ?? errors[0] ?? new Error('not connected');
      },
    );
    if (!answer) throw new Error('no node of the cluster answers');
    return answer;
  }

  private nodeAt(address: RedisAddress): ClusterNode {
    if (this.closed) throw new Error('closed');
    let node = this.nodes.get(nameOf(address));
    if (!node) {
      node = { address, link: new RedisLink(this.access.connect(address), true, this.timing) };
      this.nodes.set(nameOf(address), node);
    }
    return node;
  }

  private closeUnused(): void {
    for (const [name, node] of this.nodes) {
      if (this.masters.includes(node) || this.redirectedTo.has(node)) continue;
      this.nodes.delete(name);
      void node.link.close();
    }
    this.redirectedTo.clear();
  }
}
