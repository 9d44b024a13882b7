import type { Clock } from '../clock.js';
import type { EntryName } from '../events.js';
import type { Reporter } from '../reporter.js';
import type { Meter } from './meter.js';
import { PoolFigures } from './pool-figures.js';

/** Reads the stored key of an entry. */
interface KeyNames {
  namesIn(slot: { readonly key: string }): EntryName;
  poolOf(key: string): string;
}

/** Everything that one manager has counted. Its size depends on the pools and methods alone. */
export class Figures {
  readonly since: number;
  invalidatedTags = 0;
  private readonly pools = new Map<string, PoolFigures>();

  constructor(
    private readonly keys: KeyNames,
    private readonly clock: Clock,
    private readonly reporter: Reporter,
  ) {
    this.since = clock.now();
  }

  addPool(name: string, layers: readonly string[]): PoolFigures {
    const nameOf = (key: string): EntryName => this.keys.namesIn({ key });
    const figures = new PoolFigures(layers, this.clock, this.reporter, nameOf);
    this.pools.set(name, figures);
    return figures;
  }

  /** For what happens to a record with no call at hand. `undefined` unless it is a pool's. */
  meterOf(key: string, owner = ''): Meter | undefined {
    const pool = this.pools.get(this.keys.poolOf(key));
    if (!pool || owner === '') return pool?.direct;
    // An owner's name ends in a remark where two classes have one name.
    return pool.methods.get(owner) ?? pool.methods.get(owner.split(' (')[0]) ?? pool.direct;
  }
}
