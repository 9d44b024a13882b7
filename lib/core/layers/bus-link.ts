import { within } from '../clock.js';
import type { Bus, BusMessage, Driver, DriverRecipe } from '../driver.js';
import { Connection } from '../engine/connection.js';
import type { LayeredContext } from '../engine/layering.js';
import { newRecordId } from '../engine/record-id.js';

export const HEARTBEAT_INTERVAL = 250;
/** The most by which a local layer can be behind, whatever happens to the bus. */
export const MAX_LAG = 1000;

export interface BusListener {
  drop(keys: readonly string[]): void;
  dropAll(): void;
}

/**
 * Tells other processes of changes, and knows whether this one has heard of theirs. A heartbeat
 * comes back with the number of the latest message, which proves that none was missed up to the
 * moment that it was sent. Local layers are trusted for `MAX_LAG` from then.
 */
export class BusLink {
  /** Set until the first heartbeat has come back, or has had its time. */
  starting: Promise<unknown> | undefined;
  readonly connection: Connection;
  private readonly sender = newRecordId();
  private bus: Bus | undefined;
  private last: BusMessage | undefined;
  private trustedUntil = -Infinity;
  private started: (() => void) | undefined;
  private cancelHeartbeat: (() => void) | undefined;
  private closed = false;
  /** One can fail while the other works, and that is still one outage. */
  private readonly failing = new Set<'publish' | 'echo'>();

  /** With no `listener`, it only publishes. */
  constructor(
    recipe: DriverRecipe,
    private readonly isAlsoLayer: boolean,
    private readonly context: LayeredContext,
    private readonly listener: BusListener | undefined,
  ) {
    const bus = { name: `${recipe.name} bus`, open: recipe.open.bind(recipe) };
    this.connection = new Connection(context.store, bus, context, { emit() {}, log() {} });
  }

  /** Rejects only for a mistake in the configuration. */
  async start(): Promise<void> {
    await this.connection.open();
    if (!this.listener) return;
    const { clock, timeout } = this.context;
    const first = new Promise<void>((resolve) => (this.started = resolve));
    this.starting = within(clock, timeout, first).then(() => (this.starting = undefined));
    void this.beat();
  }

  isTrusted(now = this.context.clock.now()): boolean {
    const left = this.trustedUntil - now;
    // More than that is left only if the clock was set back.
    return left > 0 && left <= MAX_LAG;
  }

  async publish(keys: readonly string[]): Promise<void> {
    const text = JSON.stringify([this.sender, ...keys]);
    try {
      await this.send('publish', text);
    } catch (error) {
      this.context.reporter.emit('error', { error, store: this.context.store });
      throw error;
    }
  }

  async close(): Promise<void> {
    this.closed = true;
    this.trustedUntil = -Infinity;
    this.cancelHeartbeat?.();
    this.started?.();
    await Promise.all([this.bus?.close(), this.connection.close()]);
  }

  private busOf(driver: Driver): Bus {
    return (this.bus ??= (driver as Required<Driver>).openBus((message) => this.receive(message)));
  }

  private async send(how: 'publish' | 'echo', text: string): Promise<void> {
    try {
      await this.connection.call((driver) => this.busOf(driver)[how](text), { isChange: true });
      this.failing.delete(how);
    } catch (error) {
      if (this.failing.size === 0) void this.logOutage(error as Error);
      this.failing.add(how);
      throw error;
    }
  }

  /** A server that is down altogether is one outage, which its layer reports. */
  private async logOutage(error: Error): Promise<void> {
    const { keys, reporter, store } = this.context;
    if (this.isAlsoLayer) {
      const answer = await this.connection
        .call((driver) => driver.read([keys.epoch]))
        .catch(() => undefined);
      if (!answer) return;
    }
    if (this.closed) return;
    reporter.emit('error', { error, store });
    reporter.log('error', `${error.message}. Local layers are off until the bus is back.`);
  }

  private async beat(): Promise<void> {
    const { clock } = this.context;
    await this.send('echo', String(clock.now())).catch(() => this.started?.());
    if (this.closed) return;
    this.cancelHeartbeat = clock.afterInBackground(HEARTBEAT_INTERVAL, () => void this.beat());
  }

  private receive(message: BusMessage): void {
    const { last, listener } = this;
    if (this.closed || !listener) return;
    this.last = message;
    const follows =
      message.series === last?.series && message.number === last.number + (message.isEcho ? 0 : 1);
    if (!follows || (message.isEcho && !this.isTrusted())) listener.dropAll();
    if (message.isEcho) {
      this.trustedUntil = Math.min(Number(message.text), this.context.clock.now()) + MAX_LAG;
      this.started?.();
      return;
    }
    const [sender, ...keys] = parse(message.text);
    if (sender === undefined) listener.dropAll();
    else if (sender !== this.sender) listener.drop(keys);
  }
}

/** Nothing, for a message that this release cannot read. */
function parse(text: string): string[] {
  try {
    const parts: unknown = JSON.parse(text);
    return Array.isArray(parts) && parts.every((part) => typeof part === 'string') ? parts : [];
  } catch {
    return [];
  }
}
