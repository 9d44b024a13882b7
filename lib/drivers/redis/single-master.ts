import type { RedisClient } from './redis-client.js';
import { RedisLink, type Sender, type Timing } from './redis-link.js';
import type { RedisServers } from './redis-servers.js';

/** One server, at a fixed address or wherever its Sentinels say. */
export class SingleMaster implements RedisServers {
  readonly takesManyKeys = true;
  readonly keyPrefix: string;
  readonly database: number;
  private readonly link: RedisLink;
  private readonly canBeDemoted: boolean;

  constructor(client: RedisClient, owned: boolean, timing: Timing) {
    this.link = new RedisLink(client, owned, timing);
    this.keyPrefix = client.options.keyPrefix ?? '';
    this.database = Number(client.options.db ?? 0);
    this.canBeDemoted = Boolean(client.options.sentinels);
  }

  serverOf(): Sender {
    return this.link;
  }

  spread<Item, Answer>(
    items: readonly Item[],
    _keyOf: unknown,
    send: (server: Sender, group: readonly Item[]) => Promise<Answer[]>,
  ): Promise<Answer[]> {
    return send(this.link, items);
  }

  read(keys: readonly string[]): Promise<(Buffer | null)[]> {
    return this.link.use((client) =>
      this.canBeDemoted ? readIfMaster(client, keys) : client.mgetBuffer(keys as string[]),
    );
  }

  async masters(): Promise<Sender[]> {
    return [this.link];
  }

  client(): Promise<unknown> {
    return this.link.use(async (client) => client);
  }

  close(): Promise<void> {
    return this.link.close();
  }
}

/** A demoted master refuses writes but answers reads, with values that may be invalidated. */
async function readIfMaster(
  client: RedisClient,
  keys: readonly string[],
): Promise<(Buffer | null)[]> {
  const [found, [role]] = await Promise.all([client.mgetBuffer(keys as string[]), client.role()]);
  if (role !== 'master') throw new Error('READONLY The server is no longer the master.');
  return found;
}
