import { randomUUID } from 'node:crypto';
import type { BusMessage } from '../../core/driver.js';
import type { RedisClient } from './redis-client.js';

/** A connection can die without a word, so one that misses this many echoes is given up. */
const MAX_UNHEARD = 4;
/** Connecting can take a second for each Sentinel that is silent. */
const MAX_UNHEARD_AT_START = 20;

/** It never reconnects by itself: the bus makes a new one, to whichever server is master. */
const OPTIONS = {
  lazyConnect: true,
  retryStrategy: null,
  reconnectOnError: null,
  sentinelRetryStrategy: null,
  sentinelCommandTimeout: 1000,
  failoverDetector: false,
  autoResubscribe: false,
  enableOfflineQueue: false,
  enableAutoPipelining: false,
  disconnectTimeout: 100,
};

/** One connection that listens to the bus, with the settings of the `model` client. */
export class Subscription {
  private readonly client: RedisClient;
  private isConfirmed = false;
  private unheard = 0;
  private closed = false;

  constructor(
    model: RedisClient,
    private readonly channel: string,
    private readonly echoChannel: string,
    listener: (message: BusMessage) => void,
  ) {
    // A promoted replica can give out numbers again, so they prove nothing across connections.
    const id = randomUUID();
    this.client = model.duplicate(OPTIONS);
    this.client.on('error', () => undefined);
    this.client.on('message', (from, message) => {
      if (this.closed) return;
      const [head = '', series = '', number] = /^(\S+) (\d+) /.exec(message) ?? [];
      const text = message.slice(head.length);
      this.unheard = 0;
      listener({ series: id + series, number: Number(number), isEcho: from !== channel, text });
    });
  }

  async start(): Promise<void> {
    try {
      await this.client.connect();
      await this.client.subscribe(this.channel, this.echoChannel);
    } catch (error) {
      this.close();
      // Not as a cause: the client's errors carry the command's arguments, such as the password.
      throw new Error(`cannot subscribe: ${(error as Error).message}`);
    }
    this.isConfirmed = true;
    this.unheard = 0;
    // An app that ends its own client must be able to exit.
    this.client.stream?.unref();
  }

  /** Notes that an echo was sent, and says whether the connection is still worth keeping. */
  survivesEcho(): boolean {
    if (this.closed || this.client.status === 'end') return false;
    return ++this.unheard <= (this.isConfirmed ? MAX_UNHEARD : MAX_UNHEARD_AT_START);
  }

  close(): void {
    this.closed = true;
    this.client.disconnect();
    this.client.stream?.destroy();
  }
}
