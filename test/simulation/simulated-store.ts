import type { Clock } from '../../lib/core/clock.js';
import type { Driver, DriverContext, DriverRecipe, StoredRecord } from '../../lib/core/driver.js';

export interface StoreCall {
  readonly method: 'read' | 'write' | 'swap' | 'remove';
  readonly keys: readonly string[];
}

/** What lies between one manager and the store. */
export interface Link {
  /** True if the steps of one call happen at one moment. */
  readonly atomic: boolean;
  /** Has the store take the steps of a call, one for each key, and brings back their results. */
  carry<T>(call: StoreCall, steps: (() => T)[]): Promise<T[]>;
  /** Set if the store has several servers. */
  readonly serverOf?: (key: string) => string;
  /** Told of each step as the store takes it. */
  trace?(line: string): void;
}

interface Kept {
  readonly bytes: Buffer;
  readonly kind: string;
  readonly expiresAt: number;
}

/** A server that keeps bytes and expires them by its own clock. */
export class SimulatedStore {
  /** Values that came to take the place of a record which was no longer there. */
  refusedWrites = 0;
  private readonly records = new Map<string, Kept>();

  constructor(private readonly clock: Clock) {}

  get(key: string): Kept | undefined {
    const kept = this.records.get(key);
    return kept && kept.expiresAt > this.clock.now() ? kept : undefined;
  }

  keys(): string[] {
    return [...this.records.keys()].filter((key) => this.get(key));
  }

  evict(key: string): void {
    this.records.delete(key);
  }

  damage(key: string, change: (bytes: Buffer) => Buffer): void {
    const kept = this.get(key)!;
    this.records.set(key, { ...kept, bytes: change(Buffer.from(kept.bytes)) });
  }

  recipe(link: Link): DriverRecipe {
    return { name: 'simulated', open: (context) => this.open(link, context) };
  }

  private open(link: Link, { codec, clock }: DriverContext): Driver {
    // As with a real server, a lifetime travels as a length and starts on arrival.
    const change = (key: string, record: StoredRecord | undefined) => {
      if (!record) return () => void this.records.delete(key);
      const bytes = codec.encode(record);
      const lifetime = record.expiresAt - clock.now();
      return () => {
        this.records.set(key, { bytes, kind: record.kind, expiresAt: this.clock.now() + lifetime });
      };
    };
    const send = <T>(method: StoreCall['method'], keys: readonly string[], steps: (() => T)[]) => {
      const traced = (step: () => T, index: number) => () => {
        const before = this.get(keys[index])?.kind ?? 'nothing';
        const result = step();
        const after = result === false ? 'refused' : (this.get(keys[index])?.kind ?? 'nothing');
        link.trace?.(
          `${method} ${keys[index]}: ${before}${method === 'read' ? '' : ` -> ${after}`}`,
        );
        return result;
      };
      return link.carry({ method, keys }, link.trace ? steps.map(traced) : steps);
    };

    return {
      removesAtomically: link.atomic,
      serverOf: link.serverOf,
      read: async (keys) => {
        const found = await send(
          'read',
          keys,
          keys.map((key) => () => this.get(key)),
        );
        return found.map((kept, index) => kept && codec.decode(keys[index], kept.bytes));
      },
      write: async (writes) => {
        await send(
          'write',
          keysOf(writes),
          writes.map(({ key, record }) => change(key, record)),
        );
      },
      swap: (swaps) => {
        const steps = swaps.map(({ key, expected, record }) => {
          const apply = change(key, record);
          return () => {
            const kept = this.get(key);
            const matches = (kept && codec.idOf(kept.bytes)) === expected;
            if (matches) apply();
            else if (record?.kind === 'entry') this.refusedWrites++;
            return matches;
          };
        });
        return send('swap', keysOf(swaps), steps);
      },
      remove: async (keys) => {
        await send(
          'remove',
          keys,
          keys.map((key) => change(key, undefined)),
        );
      },
      close: async () => undefined,
    };
  }
}

function keysOf(changes: readonly { key: string }[]): string[] {
  return changes.map(({ key }) => key);
}
