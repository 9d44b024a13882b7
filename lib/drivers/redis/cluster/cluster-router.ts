import type { RedisClient } from '../redis-client.js';
import type { Command, Sender, Timing } from '../redis-link.js';
import type { RedisServers } from '../redis-servers.js';
import { type ClusterAccess, nameOf } from './cluster-access.js';
import { slotOf } from './key-slot.js';
import { SlotMap } from './slot-map.js';

const MOST_REDIRECTIONS = 5;
const REDIRECTION = /^(MOVED|ASK) \d+ (.*):(\d+)$/;
/** Refusals by a node that does serve the key. */
const NOT_ABOUT_THE_MAP = /^(?:NOSCRIPT|OOM|NOPERM)/;

/**
 * Sends each key's command to its master. ioredis's `Cluster` is not used for this: it sends a
 * command again when a connection is lost, and queues it meanwhile. Here a command is sent again
 * only after MOVED or ASK, which say that it has not run.
 *
 * A command names one key, so that neither CROSSSLOT nor a half-moved slot can refuse it. Those
 * that go to one node in one tick leave in one write.
 */
export class ClusterRouter implements RedisServers {
  readonly takesManyKeys = false;
  readonly database = 0;
  readonly keyPrefix: string;
  private readonly map: SlotMap;
  private readonly corked = new Set<NonNullable<RedisClient['stream']>>();

  constructor(
    private readonly access: ClusterAccess,
    private readonly timing: Timing,
  ) {
    this.keyPrefix = access.keyPrefix;
    this.map = new SlotMap(access, timing);
  }

  addressOf(key: string): string {
    const owner = this.map.ownerOf(slotOf(this.keyPrefix + key));
    return owner ? nameOf(owner.address) : '';
  }

  serverOf(key: string): Sender {
    const slot = slotOf(this.keyPrefix + key);
    return { use: (command) => this.send(slot, command) };
  }

  async spread<Item, Answer>(
    items: readonly Item[],
    keyOf: (item: Item) => string,
    send: (server: Sender, group: readonly Item[]) => Promise<Answer[]>,
  ): Promise<Answer[]> {
    const places = new Map<string, number[]>();
    for (const [place, item] of items.entries()) {
      const key = keyOf(item);
      if (!places.get(key)?.push(place)) places.set(key, [place]);
    }
    const answers: Answer[] = [];
    await Promise.all(
      Array.from(places, async ([key, group]) => {
        const given = await send(
          this.serverOf(key),
          group.map((place) => items[place]),
        );
        for (const [index, place] of group.entries()) answers[place] = given[index];
      }),
    );
    return answers;
  }

  /** To MGET, unlike GET, a key of another Redis type is absent. */
  async read(keys: readonly string[]): Promise<(Buffer | null)[]> {
    const found = await Promise.all(
      keys.map((key) => this.serverOf(key).use((client) => client.mgetBuffer([key]))),
    );
    return found.map(([bytes]) => bytes);
  }

  async masters(): Promise<Sender[]> {
    return (await this.map.refresh()).map(({ link }) => link);
  }

  async client(): Promise<unknown> {
    return this.access.client();
  }

  close(): Promise<void> {
    this.access.close();
    return this.map.close();
  }

  private async send<T>(slot: number, command: Command<T>): Promise<T> {
    const end = performance.now() + this.timing.timeout;
    if (!this.map.ownerOf(slot)) await this.map.refresh();
    let node = this.map.ownerOf(slot);
    if (!node) throw new Error(`no node of the cluster serves slot ${slot}`);
    let asking = false;
    for (let redirections = 0; ; redirections++) {
      try {
        return await node.link.use((client, mark) => {
          this.cork(client);
          if (asking) client.asking().catch(() => undefined);
          return command(client, mark);
        });
      } catch (error) {
        const { message } = error as Error;
        const [, kind, host, port] = REDIRECTION.exec(message) ?? [];
        if (!kind) {
          if (!NOT_ABOUT_THE_MAP.test(message)) this.map.doubt();
          throw error;
        }
        asking = kind === 'ASK';
        node = this.map.follow(node, { host, port: Number(port) }, asking ? undefined : slot);
        if (redirections === MOST_REDIRECTIONS || performance.now() > end) throw error;
      }
    }
  }

  private cork({ stream }: RedisClient): void {
    if (!stream || this.corked.has(stream)) return;
    this.corked.add(stream);
    stream.cork();
    process.nextTick(() => {
      this.corked.delete(stream);
      stream.uncork();
    });
  }
}
