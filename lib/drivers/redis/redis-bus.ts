import { randomUUID } from 'node:crypto';
import type { Bus, BusMessage } from '../../core/driver.js';
import type { RedisClient } from './redis-client.js';
import type { Sender } from './redis-link.js';
import { SEND } from './redis-scripts.js';
import type { RedisServers } from './redis-servers.js';
import { Subscription } from './subscription.js';

/** The counter, which is no record. */
export const busKeyOf = (prefix: string): string => `${prefix}bus`;

/** The connection on which a script ran. */
interface Master {
  readonly client: RedisClient;
  readonly mark: Buffer;
}

/**
 * Publishes through a script on the server that has the counter, so that numbers follow the order
 * of the messages. Echoes go the same way, on a channel of the listener's own, and the
 * subscription moves to whichever server ran the last one.
 */
export class RedisBus implements Bus {
  private readonly key: string;
  private readonly channel: string;
  private readonly echoChannel: string;
  private subscription: Subscription | undefined;
  private followed: Master | undefined;
  private closed = false;

  constructor(
    private readonly servers: RedisServers,
    prefix: string,
    private readonly listener: (message: BusMessage) => void,
  ) {
    this.key = busKeyOf(prefix);
    // Channels know neither databases nor `keyPrefix`, while the counter does.
    this.channel = `${servers.keyPrefix}${this.key}:${servers.database}`;
    this.echoChannel = `${this.channel}:${randomUUID()}`;
  }

  async publish(text: string): Promise<void> {
    await this.send(this.channel, 1, text);
  }

  async echo(text: string): Promise<void> {
    const master = await this.send(this.echoChannel, 0, text);
    if (this.closed) return;
    if (master.mark === this.followed?.mark && this.subscription?.survivesEcho()) return;
    this.subscription?.close();
    this.followed = master;
    const { channel, echoChannel, listener } = this;
    this.subscription = new Subscription(master.client, channel, echoChannel, listener);
    await this.subscription.start();
    await this.send(echoChannel, 0, text);
  }

  async close(): Promise<void> {
    this.closed = true;
    this.subscription?.close();
  }

  private async send(channel: string, step: number, text: string): Promise<Master> {
    const server = this.servers.serverOf(this.key);
    let master!: Master;
    const noting: Sender = {
      use: (command) =>
        server.use((client, mark) => {
          master = { client, mark };
          return command(client, mark);
        }),
    };
    await SEND.run(noting, [this.key], [channel, String(step), text, randomUUID()]);
    return master;
  }
}
