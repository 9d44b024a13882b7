import { messageOf } from '../../core/checks/describe.js';
import type { DriverContext } from '../../core/driver.js';
import type { Adapter } from './back-end.js';
import { KeyQueues } from './key-queues.js';

/** With this many calls open and no answer for a whole timeout, more would only pile up. */
const BACKLOG = 1000;

const links = new WeakMap<Adapter, AdapterLink>();

/** What all the managers that use one store adapter share: its queues, and how it is doing. */
export class AdapterLink {
  readonly queues = new KeyQueues();
  private users = 0;
  private lastError: { readonly error: unknown } | undefined;
  private openCalls = 0;
  private lastAnswer = 0;
  private lastProbe = 0;

  private readonly noteError = (error: unknown): void => {
    this.lastError = { error };
  };

  private constructor(private readonly adapter: Adapter) {}

  static join(adapter: Adapter): AdapterLink {
    const link = links.get(adapter) ?? new AdapterLink(adapter);
    links.set(adapter, link);
    if (link.users++ === 0) adapter.on?.('error', link.noteError);
    return link;
  }

  leave(): void {
    // A listener that cannot be taken off stays for the next manager.
    if (this.users === 1 && !this.adapter.off) return;
    if (--this.users === 0) this.adapter.off?.('error', this.noteError);
  }

  /** Some adapters emit an error and answer as if the key were absent. That is a failure too. */
  async call<T>(context: DriverContext, work: (adapter: Adapter) => T): Promise<Awaited<T>> {
    this.admit(context);
    const before = this.lastError;
    this.openCalls++;
    try {
      const result = await work(this.adapter);
      if (this.lastError !== before) throw this.lastError?.error;
      return result;
    } catch (error) {
      // A client's error can carry the command's arguments: cached values, or the password.
      throw new Error(messageOf(error));
    } finally {
      this.openCalls--;
      this.lastAnswer = context.clock.now();
    }
  }

  private admit({ clock, timeout }: DriverContext): void {
    const now = clock.now();
    if (this.openCalls < BACKLOG) this.lastProbe = now;
    if (this.openCalls === 0) this.lastAnswer = now;
    if (this.openCalls < BACKLOG || now - this.lastAnswer <= timeout) return;
    if (now - this.lastProbe <= timeout) {
      throw new Error(`the back end has yet to answer ${this.openCalls} calls`);
    }
    this.lastProbe = now;
  }
}
