import { randomUUID } from 'node:crypto';
import type { Driver, DriverContext, DriverRecipe, RecordCodec } from '../../core/driver.js';
import type { AbstractPool } from '../../core/pools/abstract-pool.js';
import { CacheManager } from '../../core/pools/cache-manager.js';
import type { HoardOptions } from '../../core/pools/hoard-options.js';
import { ForwardClock } from './forward-clock.js';
import { RawStore } from './raw-store.js';

/** Tests by title. */
export type Topic = Readonly<Record<string, (rig: Rig) => Promise<void>>>;

export interface RigOptions {
  /**
   * `true` if two open instances of the driver do not see each other's changes at once and
   * atomically. The managers of a test then share one instance, which checks the promise within
   * a process only. By default `true` for a driver that keeps objects, else `false`.
   */
  singleProcess?: boolean;
  /** How many increments, and how many locked updates, each of two rivals makes. By default 100. */
  updates?: number;
  /** How the managers of every test encode values. */
  encoding?: Pick<HoardOptions, 'compression' | 'encryption'>;
}

/** What one test works with: managers on the store under test, with one prefix and one clock. */
export class Rig {
  readonly prefix = `conformance-${randomUUID()}`;
  readonly clock = new ForwardClock();
  readonly warnings: string[] = [];
  /** By record id: what happens to that record's bytes on their way to the store. */
  readonly damage = new Map<string, (bytes: Buffer) => Buffer>();
  readonly singleProcess: boolean;
  readonly updates: number;
  private readonly managers: CacheManager[] = [];
  private readonly sharedDrivers = new Map<string, Promise<Driver>>();

  private constructor(
    readonly recipe: DriverRecipe,
    private readonly options: RigOptions,
  ) {
    this.singleProcess = options.singleProcess ?? !keepsBytes(recipe);
    this.updates = options.updates ?? 100;
  }

  static async run(recipe: DriverRecipe, options: RigOptions, test: Topic[string]): Promise<void> {
    const rig = new Rig(recipe, options);
    try {
      await test(rig);
      await rig.removeRecords();
    } finally {
      await rig.close();
    }
  }

  /** Each manager stands for a process. A store that fails rejects, and cannot pass for a miss. */
  manager(options: HoardOptions = {}): CacheManager {
    const note = (message: string): unknown => this.warnings.push(message);
    const open = (context: DriverContext): Promise<Driver> => this.open(context);
    const manager = new CacheManager(
      {
        prefix: this.prefix,
        storeTimeout: '20s',
        maxWait: '30s',
        onStoreError: 'throw',
        logger: { warn: note, error: note },
        ...this.options.encoding,
        ...options,
      },
      {
        clock: this.clock,
        resolveStore: () => overriding(this.recipe, 'open', open),
      },
    );
    this.managers.push(manager);
    return manager;
  }

  /** The default pool of a new manager. */
  pool(options?: HoardOptions): AbstractPool {
    return this.manager(options).getPool();
  }

  /** The default pool, as each of several processes has it. */
  pools(count: number): AbstractPool[] {
    return Array.from({ length: count }, () => this.pool());
  }

  /** The driver of a new manager. */
  raw(): Promise<RawStore> {
    return RawStore.of(this.manager());
  }

  private async open(given: DriverContext): Promise<Driver> {
    const context = { ...given, codec: this.damaging(given.codec) };
    if (!this.singleProcess) return this.recipe.open(context);
    const opening =
      this.sharedDrivers.get(context.prefix) ?? Promise.resolve(this.recipe.open(context));
    this.sharedDrivers.set(context.prefix, opening);
    return keptOpen(await opening);
  }

  private damaging(codec: RecordCodec): RecordCodec {
    return overriding(codec, 'encode', (record) => {
      const bytes = codec.encode(record);
      return this.damage.get(record.id)?.(bytes) ?? bytes;
    });
  }

  private async removeRecords(): Promise<void> {
    const raw = await this.raw();
    const left = raw.driver.list ? await raw.list(raw.keys.prefix) : [];
    if (left.length > 0) await raw.driver.remove(left);
  }

  private async close(): Promise<void> {
    await Promise.all(this.managers.map((manager) => manager.close()));
    for (const opening of this.sharedDrivers.values()) await (await opening).close();
  }
}

export function keepsBytes({ keeps = 'bytes' }: DriverRecipe): boolean {
  return keeps === 'bytes';
}

function keptOpen(driver: Driver): Driver {
  return overriding(driver, 'close', async () => undefined);
}

/** The other methods stay bound to the original, which may be frozen or have private fields. */
function overriding<T extends object, K extends keyof T>(original: T, name: K, method: T[K]): T {
  return new Proxy({} as T, {
    has: (_, property) => property in original,
    get(_, property) {
      if (property === name) return method;
      const member: unknown = Reflect.get(original, property);
      return typeof member === 'function' ? member.bind(original) : member;
    },
  });
}
