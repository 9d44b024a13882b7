import { type Clock, within } from '../../core/clock.js';
import type { RedisClient } from './redis-client.js';

const QUIT_TIME = 250;

/** A client, with the knowledge of whether it can take a command right now. */
export class RedisLink {
  private lastError: Error | undefined;
  /** If the server refuses its database, ioredis carries on in database 0. */
  private wrongDatabase: Error | undefined;
  private connecting: Promise<void> | undefined;

  private readonly noteError = (error: Error & { command?: { name?: string } }): void => {
    this.lastError = error;
    if (error.name === 'ReplyError' && error.command?.name === 'select') this.wrongDatabase = error;
  };

  constructor(
    private readonly client: RedisClient,
    private readonly owned: boolean,
    private readonly clock: Clock,
  ) {
    // A listener on the user's own client would silence errors that are theirs to handle.
    if (!owned) return;
    client.on('error', this.noteError);
    client.on('connecting', () => (this.wrongDatabase = undefined));
  }

  /** Waits for a connection that is under way, and fails at once if there is none. */
  async use<T>(work: (client: RedisClient) => Promise<T>): Promise<T> {
    try {
      if (this.client.status !== 'ready') await (this.connecting ??= this.nextReady());
      if (this.wrongDatabase) throw this.wrongDatabase;
      return await work(this.client);
    } catch (error) {
      // The client's errors carry the command's arguments: cached values, or the password.
      const { message, code } = error as NodeJS.ErrnoException;
      throw Object.assign(new Error(message || code), { code });
    }
  }

  async close(): Promise<void> {
    if (!this.owned) return;
    if (this.client.status === 'ready') {
      await within(this.clock, QUIT_TIME, this.client.quit()).catch(() => undefined);
    }
    this.client.disconnect();
  }

  private async nextReady(): Promise<void> {
    const { client } = this;
    let settle!: () => void;
    const settled = new Promise<void>((resolve) => (settle = resolve));
    const events = ['ready', 'close', 'end'];
    for (const event of events) client.on(event, settle);
    if (client.status === 'wait') client.connect().catch(() => undefined);
    if (!['connecting', 'connect'].includes(client.status)) settle();
    await settled;
    for (const event of events) client.off(event, settle);
    this.connecting = undefined;
    if (client.status !== 'ready') throw this.lastError ?? new Error('not connected');
    this.lastError = undefined;
  }
}
