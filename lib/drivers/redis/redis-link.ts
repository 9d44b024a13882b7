import { within } from '../../core/clock.js';
import type { DriverContext } from '../../core/driver.js';
import { markOf } from './connection-mark.js';
import type { RedisClient } from './redis-client.js';
import { StallWatch } from './stall-watch.js';

const QUIT_TIME = 250;
const SHORTEST_STALL = 1000;

export type Command<T> = (client: RedisClient, mark: Buffer) => Promise<T>;

export interface Sender {
  use<T>(command: Command<T>): Promise<T>;
}

export type Timing = Pick<DriverContext, 'clock' | 'timeout'>;

/** A client of one server, with the knowledge of whether it can take a command right now. */
export class RedisLink implements Sender {
  /** Why the connection was lost or not made. Calls fail at once until there is one again. */
  private lastError: Error | undefined;
  /**
   * Of this connection's database or login. After the first, ioredis carries on in database 0; after
   * the second, ioredis 5 can report itself ready while it closes.
   */
  private refusal: Error | undefined;
  private connecting: Promise<void> | undefined;
  private watched: { mark: Buffer; watch: StallWatch } | undefined;
  private closed = false;

  constructor(
    private readonly client: RedisClient,
    private readonly owned: boolean,
    private readonly timing: Timing,
  ) {
    // A listener on the user's own client would silence errors that are theirs to handle.
    if (!owned) return;
    client.on('error', (error) => this.noteError(error));
    client.on('connecting', () => (this.refusal = undefined));
    client.on('connect', () => this.watchOf(markOf(client)).asked());
    client.on('ready', () => {
      this.lastError = this.refusal;
      this.watched?.watch.answered();
    });
  }

  /** Waits for a connection that is under way, and fails at once if there is none. */
  async use<T>(command: Command<T>): Promise<T> {
    let watch: StallWatch | undefined;
    try {
      if (this.client.status !== 'ready') {
        if (this.lastError && !this.hasGivenUp()) throw this.lastError;
        await (this.connecting ??= this.nextReady());
      }
      if (this.refusal) throw this.refusal;
      const mark = markOf(this.client);
      // Otherwise commands would pile up for as long as a server is paused or cut off.
      if (this.watchOf(mark).stalled) throw new Error('the server has stopped answering');
      watch = this.watchOf(mark);
      watch.asked();
      return await command(this.client, mark);
    } catch (error) {
      const plain = withoutArguments(error as Error);
      if (plain.message.startsWith('READONLY')) this.reconnect();
      throw plain;
    } finally {
      watch?.answered();
    }
  }

  async close(): Promise<void> {
    const { client } = this;
    this.closed = true;
    this.watched?.watch.stop();
    if (!this.owned) return;
    if (client.status === 'ready') {
      await within(this.timing.clock, QUIT_TIME, client.quit()).catch(() => undefined);
    }
    client.disconnect();
    client.stream?.destroy();
  }

  /** A new connection looks the master up again, in DNS or with the Sentinels. */
  private reconnect(): void {
    if (!this.owned || this.closed) return;
    if (['connect', 'ready'].includes(this.client.status)) this.client.stream?.destroy();
  }

  /** ioredis 5 ends for good if a failover is announced while it looks the master up. */
  private hasGivenUp(): boolean {
    return this.owned && !this.closed && this.client.status === 'end';
  }

  private noteError(error: Error & { command?: { name?: string } }): void {
    this.lastError = error;
    const isHandshake = ['select', 'auth'].includes(error.command?.name ?? '');
    if (error.name === 'ReplyError' && isHandshake) this.refusal = error;
  }

  /** Each connection has its own watch, since what a closed one owed may never be settled. */
  private watchOf(mark: Buffer): StallWatch {
    if (this.watched?.mark !== mark) {
      this.watched?.watch.stop();
      const period = Math.max(SHORTEST_STALL, this.timing.timeout);
      const watch = new StallWatch(this.timing.clock, period, () => this.reconnect());
      this.watched = { mark, watch };
    }
    return this.watched.watch;
  }

  /** Waits no longer than a call does, so that no command is sent long after its caller left. */
  private async nextReady(): Promise<void> {
    const { client } = this;
    const { clock, timeout } = this.timing;
    let settle!: () => void;
    const settled = new Promise<void>((resolve) => (settle = resolve));
    const cancel = clock.afterInBackground(timeout, settle);
    const events = ['ready', 'close', 'end', ...(this.owned ? ['error'] : [])];
    for (const event of events) client.on(event, settle);
    if (client.status === 'wait' || this.hasGivenUp()) client.connect().catch(() => undefined);
    if (!['connecting', 'connect'].includes(client.status)) settle();
    await settled;
    cancel();
    for (const event of events) client.off(event, settle);
    this.connecting = undefined;
    if (client.status !== 'ready') throw this.lastError ?? new Error('not connected');
  }
}

/** The client's errors carry the command's arguments: cached values, or the password. */
function withoutArguments({ message, code }: NodeJS.ErrnoException): Error {
  const text = message === '' ? code : message.replace(/, with args beginning with.*/s, '');
  return Object.assign(new Error(text), { code });
}
