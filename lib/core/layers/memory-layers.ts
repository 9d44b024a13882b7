import { quote } from '../checks/describe.js';
import type { Driver, DriverRecipe, StoredRecord } from '../driver.js';
import type { LayeredContext } from '../engine/layering.js';
import { ConfigurationError } from '../errors.js';
import { type Found, isCopyable } from './copies.js';

/** Stands for one key while calls that may fill it are under way. */
interface Placeholder {
  calls: number;
  /** Grows with each change of the key, so a call can tell that it was overtaken. */
  version: number;
}

/** The layers in this process. Their drivers act at once, so these methods do too. */
export class MemoryLayers {
  private drivers: Driver[];
  private readonly placeholders = new Map<string, Placeholder>();

  constructor(
    private readonly recipes: readonly DriverRecipe[],
    private readonly context: LayeredContext,
    private readonly lifetime: number,
  ) {
    this.drivers = this.open();
  }

  peek(key: string, now: number, head?: string, tail?: string): StoredRecord | undefined {
    const { drivers } = this;
    for (let index = 0; index < drivers.length; index++) {
      const record = drivers[index].peek?.(key, now, head, tail);
      if (!record) continue;
      for (let above = 0; above < index; above++) this.put(above, key, record);
      return record;
    }
    return undefined;
  }

  /**
   * Comes before a call to a slower layer, and returns the function that ends it with what the keys
   * now hold. For a change, that also outdates the reads that were sent while it was on its way.
   */
  begin(keys: readonly string[], isChange: boolean): (records: Found) => void {
    if (this.drivers.length === 0) return () => undefined;
    if (isChange) this.drop(keys);
    const begun = this.context.clock.now();
    const held = keys.map((key) => this.hold(key));
    const versions = held.map(({ version }) => version);
    return (records) => {
      const current = held.map(({ version }, index) => version === versions[index]);
      if (isChange) this.drop(keys);
      keys.forEach((key, index) => {
        if (--held[index].calls === 0) this.placeholders.delete(key);
        if (current[index] && index in records) this.fill(key, records[index], begun);
      });
    };
  }

  drop(keys: readonly string[]): void {
    for (const driver of this.drivers) void driver.remove(keys);
    for (const key of keys) {
      const placeholder = this.placeholders.get(key);
      if (placeholder) placeholder.version++;
    }
  }

  dropAll(): void {
    this.close();
    this.drivers = this.open();
    for (const placeholder of this.placeholders.values()) placeholder.version++;
  }

  close(): void {
    for (const driver of this.drivers.splice(0)) void driver.close();
  }

  private open(): Driver[] {
    return this.recipes.map((recipe) => {
      const driver = recipe.open(this.context);
      if ('peek' in driver) return driver;
      throw new ConfigurationError(
        `The ${quote(recipe.name)} driver cannot be an upper layer. Use memoryDriver() there.`,
      );
    });
  }

  private hold(key: string): Placeholder {
    const placeholder = this.placeholders.get(key) ?? { calls: 0, version: 0 };
    placeholder.calls++;
    this.placeholders.set(key, placeholder);
    return placeholder;
  }

  /** The lifetime counts from before the call, when the record was last known to be current. */
  private fill(key: string, record: StoredRecord | undefined, begun: number): void {
    this.drivers.forEach((driver, index) => {
      void driver.remove([key]);
      if (!isCopyable(record)) return;
      const expiresAt = Math.min(record.expiresAt, begun + this.lifetime);
      if (record.kind === 'scope') return this.put(index, key, { ...record, expiresAt });
      try {
        const payload = this.context.values.forMemory(
          key,
          record.payload,
          this.recipes[index].keeps,
        );
        this.put(index, key, { ...record, expiresAt, payload } as StoredRecord);
      } catch {
        // The caller reads the same payload, and reports what is wrong with it.
      }
    });
  }

  private put(index: number, key: string, record: StoredRecord): void {
    const { maxRecordSize = Infinity } = this.recipes[index];
    if (this.context.codec.sizeOf(record) > maxRecordSize) return;
    void this.drivers[index].write([{ key, record }]);
  }
}
