import type { Duplex } from 'node:stream';
import { systemClock, within } from '../../core/clock.js';

const GOODBYE_TIME = 250;

/** The sockets of a pool that Hoard opened. A pool's own `end` waits for a paused server. */
export class OwnedSockets {
  private readonly open = new Set<Duplex>();

  add(socket: Duplex): void {
    this.open.add(socket);
    socket.once('close', () => this.open.delete(socket));
  }

  async closeAfter(goodbye: Promise<unknown>): Promise<void> {
    await within(systemClock, GOODBYE_TIME, goodbye).catch(() => undefined);
    for (const socket of this.open) socket.destroy();
  }
}
