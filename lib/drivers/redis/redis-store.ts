import type {
  Bus,
  BusMessage,
  Driver,
  DriverContext,
  RecordSwap,
  RecordWrite,
  StoredRecord,
  StoreUsage,
} from '../../core/driver.js';
import { busKeyOf, RedisBus } from './redis-bus.js';
import type { RedisClient } from './redis-client.js';
import { ALWAYS, CHANGE, IF_ABSENT, INCREMENT } from './redis-scripts.js';
import type { RedisServers } from './redis-servers.js';

const SCAN_SIZE = 1000;

const keyOf = ({ key }: { key: string }): string => key;

/** Each record is one string key, which Redis expires by its own clock. */
export class RedisStore implements Driver {
  readonly removesAtomically: boolean;
  readonly serverOf: Driver['serverOf'];

  constructor(
    private readonly servers: RedisServers,
    private readonly context: DriverContext,
  ) {
    this.removesAtomically = servers.takesManyKeys;
    this.serverOf = servers.addressOf?.bind(servers);
  }

  async read(keys: readonly string[]): Promise<(StoredRecord | undefined)[]> {
    const found = await this.servers.read(keys);
    return found.map((bytes, index) =>
      bytes ? this.context.codec.decode(keys[index], bytes) : undefined,
    );
  }

  async write(writes: readonly RecordWrite[]): Promise<void> {
    await this.change(writes, () => ALWAYS);
  }

  swap(swaps: readonly RecordSwap[]): Promise<boolean[]> {
    return this.change(swaps, ({ expected }) =>
      expected === undefined ? IF_ABSENT : Buffer.from(`=${expected}`, 'latin1'),
    );
  }

  async remove(keys: readonly string[]): Promise<void> {
    await this.servers.spread(
      keys,
      (key) => key,
      async (server, group) => {
        await server.use((client) => client.unlink(group as string[]));
        return [];
      },
    );
  }

  async increment(
    key: string,
    counter: StoredRecord,
    by: number,
    nextId: string,
  ): Promise<number | undefined> {
    const args = [this.context.codec.encode(counter), String(by), nextId];
    const sum = await INCREMENT.run(this.servers.serverOf(key), [key], args);
    return typeof sum === 'string' ? Number(sum) : undefined;
  }

  /** ioredis adds a client's `keyPrefix` to keys, but neither to a pattern nor strips it again. */
  async *list(prefix: string): AsyncGenerator<string[]> {
    const { keyPrefix } = this.servers;
    const busKey = busKeyOf(this.context.prefix);
    const pattern = `${(keyPrefix + prefix).replace(/[\\*?[\]]/g, '\\$&')}*`;
    for (const master of await this.servers.masters()) {
      let cursor = '0';
      do {
        const page = await master.use((client) =>
          client.scan(cursor, 'MATCH', pattern, 'COUNT', SCAN_SIZE),
        );
        cursor = page[0];
        yield page[1].map((key) => key.slice(keyPrefix.length)).filter((key) => key !== busKey);
      } while (cursor !== '0');
    }
  }

  /** Of the whole database, since Redis keeps no figures by prefix. */
  async usage(): Promise<StoreUsage> {
    const masters = await this.servers.masters();
    const each = await Promise.all(masters.map((master) => master.use(usageOf)));
    const total = (name: keyof StoreUsage): number =>
      each.reduce((sum, usage) => sum + usage[name], 0);
    const limited = each.every(({ limit }) => limit > 0);
    return {
      records: total('records'),
      bytes: total('bytes'),
      limit: limited ? total('limit') : undefined,
      evictions: total('evictions'),
    };
  }

  openBus(listener: (message: BusMessage) => void): Bus {
    return new RedisBus(this.servers, this.context.prefix, listener);
  }

  client(): Promise<unknown> {
    return this.servers.client();
  }

  close(): Promise<void> {
    return this.servers.close();
  }

  private async change<Change extends RecordWrite | RecordSwap>(
    changes: readonly Change[],
    conditionOf: (change: Change) => string | Buffer,
  ): Promise<boolean[]> {
    const { codec, clock } = this.context;
    const now = clock.now();
    const argsOf = (change: Change): (string | Buffer)[] => {
      const { record } = change;
      if (!record) return [conditionOf(change), '', ''];
      const ttl =
        record.expiresAt === Infinity ? '' : String(Math.max(1, Math.ceil(record.expiresAt - now)));
      return [conditionOf(change), codec.encode(record), ttl];
    };
    const done = await this.servers.spread(
      changes,
      keyOf,
      (server, group) =>
        CHANGE.run(server, group.map(keyOf), group.flatMap(argsOf)) as Promise<unknown[]>,
    );
    return done.map((flag) => Number(flag) === 1);
  }
}

async function usageOf(client: RedisClient): Promise<Required<StoreUsage>> {
  const [records, ...parts] = await Promise.all([
    client.dbsize(),
    client.info('memory'),
    client.info('stats'),
  ]);
  const info = parts.join('\n');
  const figure = (name: string): number =>
    Number(new RegExp(`^${name}:(\\d+)`, 'm').exec(info)?.[1]);
  return {
    records: Number(records),
    bytes: figure('used_memory'),
    limit: figure('maxmemory'),
    evictions: figure('evicted_keys'),
  };
}
