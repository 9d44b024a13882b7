import { randomUUID } from 'node:crypto';
import type { Bus, BusMessage } from '../../core/driver.js';
import type { RedisClient } from './redis-client.js';
import { SEND } from './redis-scripts.js';
import type { RedisServers } from './redis-servers.js';

/** A subscription can die without a word, so one that stays silent this long is replaced. */
const MAX_UNANSWERED_ECHOES = 3;

/** It never reconnects by itself: the next echo makes a new one, to whichever server is master. */
const SUBSCRIBER_OPTIONS = {
  lazyConnect: true,
  retryStrategy: null,
  sentinelRetryStrategy: null,
  failoverDetector: false,
  autoResubscribe: false,
  enableOfflineQueue: false,
  enableAutoPipelining: false,
  disconnectTimeout: 100,
};

/**
 * Publishes through a script on the server that has the counter, so that numbers follow the order
 * of the messages. Echoes go the same way, on a channel of the listener's own.
 */
export class RedisBus implements Bus {
  private readonly key: string;
  private readonly id = randomUUID();
  private channel: string | undefined;
  private subscriber: { client: RedisClient; ready: Promise<unknown> } | undefined;
  private unanswered = 0;
  private closed = false;

  constructor(
    private readonly servers: RedisServers,
    prefix: string,
    private readonly listener: (message: BusMessage) => void,
  ) {
    this.key = `${prefix}bus`;
  }

  async publish(text: string): Promise<void> {
    this.channel ??= this.channelOf(await this.master());
    await this.send(this.channel, 1, text);
  }

  async echo(text: string): Promise<void> {
    const isDead = this.subscriber?.client.status === 'end';
    if (isDead || this.unanswered++ >= MAX_UNANSWERED_ECHOES) this.unsubscribe();
    const master = await this.master();
    if (this.closed) return;
    const channel = (this.channel ??= this.channelOf(master));
    this.subscriber ??= this.subscribe(master, channel);
    await this.subscriber.ready;
    await this.send(`${channel}:${this.id}`, 0, text);
  }

  async close(): Promise<void> {
    this.closed = true;
    this.unsubscribe();
  }

  private master(): Promise<RedisClient> {
    return this.servers.serverOf(this.key).use(async (client) => client);
  }

  /** Channels know neither databases nor `keyPrefix`, while the counter does. */
  private channelOf({ options }: RedisClient): string {
    return `${this.servers.keyPrefix}${this.key}:${options.db ?? 0}`;
  }

  private async send(channel: string, step: number, text: string): Promise<void> {
    const args = [channel, String(step), text, randomUUID()];
    await SEND.run(this.servers.serverOf(this.key), [this.key], args);
  }

  private subscribe(master: RedisClient, channel: string): NonNullable<RedisBus['subscriber']> {
    const client = master.duplicate(SUBSCRIBER_OPTIONS);
    client.on('error', () => undefined);
    client.on('message', (from, message) => {
      if (this.subscriber?.client !== client) return;
      const [head = '', series = '', number] = /^(\S+) (\d+) /.exec(message) ?? [];
      const isEcho = from !== channel;
      if (isEcho) this.unanswered = 0;
      this.listener({ series, number: Number(number), isEcho, text: message.slice(head.length) });
    });
    const ready = client
      .connect()
      .then(() => client.subscribe(channel, `${channel}:${this.id}`))
      // The client's errors carry the command's arguments, such as the password.
      .catch(({ message }: Error) => Promise.reject(new Error(`cannot subscribe: ${message}`)));
    return { client, ready };
  }

  private unsubscribe(): void {
    this.subscriber?.client.disconnect();
    this.subscriber?.client.stream?.destroy();
    this.subscriber = undefined;
    this.unanswered = 0;
  }
}
