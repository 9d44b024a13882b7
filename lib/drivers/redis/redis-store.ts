import type {
  Driver,
  DriverContext,
  RecordSwap,
  RecordWrite,
  StoredRecord,
  StoreUsage,
} from '../../core/driver.js';
import type { RedisLink } from './redis-link.js';
import { ALWAYS, CHANGE, IF_ABSENT, INCREMENT } from './redis-scripts.js';

const SCAN_SIZE = 1000;

/** Each record is one string key, which Redis expires by its own clock. */
export class RedisStore implements Driver {
  readonly removesAtomically = true;

  constructor(
    private readonly link: RedisLink,
    private readonly context: DriverContext,
  ) {}

  async read(keys: readonly string[]): Promise<(StoredRecord | undefined)[]> {
    const found = await this.link.use((client) => client.mgetBuffer(keys as string[]));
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
    await this.link.use((client) => client.unlink(keys as string[]));
  }

  async increment(
    key: string,
    counter: StoredRecord,
    by: number,
    nextId: string,
  ): Promise<number | undefined> {
    const args = [this.context.codec.encode(counter), String(by), nextId];
    const sum = await this.link.use((client) => INCREMENT.run(client, [key], args));
    return typeof sum === 'string' ? Number(sum) : undefined;
  }

  /** ioredis adds a client's `keyPrefix` to keys, but neither to a pattern nor strips it again. */
  async *list(prefix: string): AsyncGenerator<string[]> {
    const keyPrefix = await this.link.use(async (client) => client.options.keyPrefix ?? '');
    const pattern = `${(keyPrefix + prefix).replace(/[\\*?[\]]/g, '\\$&')}*`;
    let cursor = '0';
    do {
      const page = await this.link.use((client) =>
        client.scan(cursor, 'MATCH', pattern, 'COUNT', SCAN_SIZE),
      );
      cursor = page[0];
      yield page[1].map((key) => key.slice(keyPrefix.length));
    } while (cursor !== '0');
  }

  /** Of the whole database, since Redis keeps no figures by prefix. */
  usage(): Promise<StoreUsage> {
    return this.link.use(async (client) => {
      const [records, info] = await Promise.all([client.dbsize(), client.info('memory')]);
      const figure = (name: string): number =>
        Number(new RegExp(`^${name}:(\\d+)`, 'm').exec(info)?.[1]);
      return { records, bytes: figure('used_memory'), limit: figure('maxmemory') || undefined };
    });
  }

  client(): Promise<unknown> {
    return this.link.use(async (client) => client);
  }

  close(): Promise<void> {
    return this.link.close();
  }

  private async change<Change extends RecordWrite | RecordSwap>(
    changes: readonly Change[],
    conditionOf: (change: Change) => string | Buffer,
  ): Promise<boolean[]> {
    const { codec, clock } = this.context;
    const now = clock.now();
    const args = changes.flatMap((change) => {
      const { record } = change;
      if (!record) return [conditionOf(change), '', ''];
      const ttl =
        record.expiresAt === Infinity ? '' : String(Math.max(1, Math.ceil(record.expiresAt - now)));
      return [conditionOf(change), codec.encode(record), ttl];
    });
    const keys = changes.map(({ key }) => key);
    const done = (await this.link.use((client) => CHANGE.run(client, keys, args))) as unknown[];
    return done.map((flag) => Number(flag) === 1);
  }
}
