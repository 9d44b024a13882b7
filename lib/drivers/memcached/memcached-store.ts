import type {
  Driver,
  DriverContext,
  RecordSwap,
  RecordWrite,
  StoredRecord,
  StoreUsage,
} from '../../core/driver.js';
import type { MemcachedClient, PackageClient } from './memcached-client.js';
import { ItemFormat } from './memcached-items.js';
import { ServerConnection } from './server-connection.js';

/** Each further round means that another caller changed the key in the meantime. */
const SWAP_ROUNDS = 8;

/** Each record is one item, on the server that its name hashes to, whether that is up or not. */
export class MemcachedStore implements Driver {
  readonly serverOf: Driver['serverOf'];
  private readonly items: ItemFormat;
  private readonly connections = new Map<string, ServerConnection>();
  private closed = false;

  constructor(
    private readonly base: PackageClient,
    private readonly usersClient: MemcachedClient | undefined,
    private readonly context: DriverContext,
  ) {
    this.items = new ItemFormat(context, base.namespace);
    if (base.servers.length > 1) this.serverOf = (key) => base.HashRing.get(this.items.nameOf(key));
  }

  async read(keys: readonly string[]): Promise<(StoredRecord | undefined)[]> {
    const names = keys.map((key) => this.items.nameOf(key));
    const texts = new Map<string, string>();
    await Promise.all(
      Array.from(this.byServer(names), async ([address, wanted]) => {
        const found = await this.connectionTo(address).retrieve('get', wanted);
        for (const item of found) for (const name in item) texts.set(name, item[name]);
      }),
    );
    return keys.map((key, index) => this.items.liveRecord(key, texts.get(names[index])));
  }

  async write(writes: readonly RecordWrite[]): Promise<void> {
    await Promise.all(
      writes.map(async ({ key, record }) => {
        const name = this.items.nameOf(key);
        const { text, lifetime } = this.items.itemOf(record);
        const stored = await this.connectionFor(name).call<boolean>((client, done) =>
          client.set(name, text, lifetime, done),
        );
        if (!stored) throw new Error('the server did not store an item');
      }),
    );
  }

  swap(swaps: readonly RecordSwap[]): Promise<boolean[]> {
    return Promise.all(swaps.map((swap) => this.swapOne(swap)));
  }

  async remove(keys: readonly string[]): Promise<void> {
    await Promise.all(
      keys.map(async (key) => {
        const name = this.items.nameOf(key);
        await this.connectionFor(name).call((client, done) => client.del(name, done));
      }),
    );
  }

  /** Of the whole servers, since Memcached keeps no figures by prefix. */
  async usage(): Promise<StoreUsage> {
    const replies = await Promise.all(
      this.base.servers.map((address) =>
        this.connectionTo(address).call<Record<string, number | undefined>[]>((client, done) =>
          client.stats(done),
        ),
      ),
    );
    const total = (name: string): number | undefined =>
      replies.some(([stats]) => stats[name] === undefined)
        ? undefined
        : replies.reduce((sum, [stats]) => sum + Number(stats[name]), 0);
    return {
      records: total('curr_items'),
      bytes: total('bytes'),
      limit: total('limit_maxbytes'),
      evictions: total('evictions'),
    };
  }

  /** It has sockets of its own, so a mistake made with it cannot confuse Hoard's replies. */
  async client(): Promise<unknown> {
    return this.usersClient ?? this.base;
  }

  async close(): Promise<void> {
    this.closed = true;
    for (const connection of this.connections.values()) connection.end('closed');
    for (const pool of Object.values(this.base.connections)) pool.free(0, true);
  }

  /** Keeps to one connection: a restarted server hands out the same `cas` values again. */
  private async swapOne({ key, expected, record }: RecordSwap): Promise<boolean> {
    const name = this.items.nameOf(key);
    const connection = this.connectionFor(name);
    const { text, lifetime } = this.items.itemOf(record);
    const add = (): Promise<boolean> =>
      connection.call((client, done) => client.add(name, text, lifetime, done));

    if (expected === undefined && record && (await add())) return true;
    for (let round = 0; round < SWAP_ROUNDS; round++) {
      const found = (await connection.retrieve('gets', [name])).at(0);
      if (this.items.liveRecord(key, found?.[name])?.id !== expected) return false;
      if (expected === undefined && !record) return true;
      if (found?.cas === '0') throw new Error('the server has CAS turned off; start it without -C');
      // An expired record can still be there as an item, which only `cas` replaces safely.
      const swapped = found
        ? connection.call((client, done) => client.cas(name, text, found.cas, lifetime, done))
        : add();
      if (await swapped) return true;
    }
    return false;
  }

  private byServer(names: string[]): Map<string, string[]> {
    const groups = new Map<string, string[]>();
    if (this.base.servers.length === 1) return groups.set(this.base.servers[0], names);
    for (const name of names) {
      const address = this.base.HashRing.get(name);
      const group = groups.get(address);
      if (group) group.push(name);
      else groups.set(address, [name]);
    }
    return groups;
  }

  private connectionFor(name: string): ServerConnection {
    const { servers, HashRing } = this.base;
    return this.connectionTo(servers.length === 1 ? servers[0] : HashRing.get(name));
  }

  private connectionTo(address: string): ServerConnection {
    let connection = this.connections.get(address);
    if (connection && !connection.failure) return connection;
    if (this.closed) throw new Error('closed');
    const probeName = this.items.nameOf(`${this.context.prefix}probe`);
    connection = new ServerConnection(address, this.base, this.context, probeName);
    this.connections.set(address, connection);
    return connection;
  }
}
