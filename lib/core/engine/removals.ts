import { StoreError } from '../errors.js';
import { Lanes } from './batcher.js';
import type { Connection } from './connection.js';
import { Backlog } from './outages/backlog.js';
import { reportLost } from './outages/report-lost.js';
import type { StoreSettings } from './store-settings.js';

/** Removes entries and scopes. What fails is queued, and replayed before the store is trusted. */
export class Removals {
  readonly backlog: Backlog;
  /** A store that is full still removes, so a failure here counts towards its breaker. */
  private readonly lanes = new Lanes((keys: string[]) =>
    this.connection.call((driver) => driver.remove(keys), { key: keys[0] }),
  );

  constructor(
    private readonly connection: Connection,
    private readonly settings: StoreSettings,
  ) {
    const { keys, clock } = settings;
    this.backlog = new Backlog(clock, {
      replay: (due) => this.send(due),
      widen: (key) => keys.widen(key),
      isWorthTrying: (key) =>
        !connection.isDown(key) && !(keys.isTag(key) && connection.isDown(keys.epoch)),
    });
  }

  /** Resolves to `false` if the store removed them, but not yet all of their copies. */
  async remove(keys: readonly string[]): Promise<boolean> {
    try {
      return await this.send(keys);
    } catch (error) {
      if (error instanceof StoreError) this.backlog.add(keys);
      throw error;
    }
  }

  /** Comes before a call on `keys`. Of several servers, one that is down must not fail the others. */
  async catchUp(keys: readonly string[]): Promise<void> {
    const { connection } = this;
    if (!connection.driver?.serverOf && !connection.isDown()) await this.backlog.flush();
    await this.backlog.replay(keys);
  }

  /** At shutdown. */
  async finish(): Promise<void> {
    if (this.backlog.size > 0) this.connection.resetBreakers();
    await this.backlog.finish();
    reportLost(this.backlog, this.connection.title(), this.settings.reporter);
  }

  /** Rule 4: the epoch goes no later than the tags, or a load could miss both. */
  private async send(keys: readonly string[]): Promise<boolean> {
    const { keys: space } = this.settings;
    if (!keys.some((key) => space.isTag(key))) return this.removeAll(keys);
    const driver = this.connection.driver ?? (await this.connection.open());
    if (driver.removesAtomically && !driver.serverOf) return this.removeAll([space.epoch, ...keys]);
    try {
      await this.removeAll([space.epoch]);
    } catch (error) {
      // The tags' own servers may be up, and other processes should lose the entries now.
      if (driver.serverOf) this.removeAll(keys).catch(() => undefined);
      throw error;
    }
    return this.removeAll(keys);
  }

  private async removeAll(keys: readonly string[]): Promise<boolean> {
    const results = Array.from(this.connection.byServer(keys), ([server, its]) => {
      const chunk = this.lanes.join(server);
      for (const key of its) chunk.items.push(key);
      return chunk.result;
    });
    return !(await Promise.all(results)).includes(false);
  }
}
