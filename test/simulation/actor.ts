import type { LoadContext } from '../../lib/core/engine/load.js';
import { StoreError } from '../../lib/core/errors.js';
import type { EntryOptions } from '../../lib/core/pools/entry-options.js';
import { type Call, type Row, titleOf } from './history.js';
import type { Process, World } from './world.js';

const TTLS = [null, null, 60, 60, 0.1];
const MAX_WAITS = [undefined, undefined, undefined, undefined, undefined, '20ms', 0] as const;
const LONGER_THAN_A_LEASE = 12_000;

class LoaderFailure extends Error {}

/** What one action works with: a process, a key, and loaders and options chosen at random. */
export class Actor {
  readonly process: Process;
  readonly place: string;
  readonly key: string;
  private readonly tagsFromLoader: boolean;

  constructor(
    readonly world: World,
    readonly path = world.random.pick(world.scenario.paths),
  ) {
    this.process = world.random.pick(world.processes);
    this.place = this.path.slice(0, this.path.lastIndexOf('/') + 1);
    this.key = this.path.slice(this.place.length);
    this.tagsFromLoader = world.random.chance(0.4);
  }

  get pool() {
    return this.process.pool(this.place);
  }

  /** Some keys of the actor's place. */
  someKeys(): string[] {
    const { scenario, random } = this.world;
    const inside = scenario.paths.filter((path) => path.startsWith(this.place));
    const keys = inside.map((path) => path.slice(this.place.length));
    return random.some(keys.filter((key) => !key.includes('/')));
  }

  /** Options under which a loader's row gets all its tags. */
  loadOptions(): EntryOptions<Row> {
    const { random, source } = this.world;
    const unwanted = random.chance(0.08);
    return {
      ttl: random.pick(TTLS),
      tags: source.knownTags,
      maxWait: random.pick(MAX_WAITS),
      resultTags: this.tagsFromLoader ? undefined : (row) => row.tags,
      unless: () => unwanted,
    };
  }

  setOptions(row: Row): EntryOptions<Row> {
    return { ttl: this.world.random.pick(TTLS), tags: row.tags };
  }

  /** Reads rows at one moment of a load that takes its time, and may fail. */
  async load(call: Call, keys: string[], context?: LoadContext, beforeReading?: () => void) {
    const { world } = this;
    const { random, history } = world;
    if (random.chance(0.3)) await world.pause(10);
    if (random.chance(0.06)) throw new LoaderFailure();
    beforeReading?.();
    const rows = keys.map((key) => world.source.read(this.place + key, call));
    history.note?.(titleOf(call), `reads v${rows[0].version}`);
    await world.pause(
      random.chance(world.scenario.slowLoads) ? LONGER_THAN_A_LEASE : random.pick([3, 100, 250]),
    );
    if (this.tagsFromLoader) context?.addTags(rows[0].tags);
    if (random.chance(0.04)) context?.skip();
    call.loaded = history.tick();
    return rows;
  }

  /** Runs one call of the cache, and enters it in the history. */
  async call(name: string, work: (call: Call) => Promise<unknown>): Promise<void> {
    const { history, scenario } = this.world;
    const call = history.begin(this.process.index, name);
    try {
      await work(call);
    } catch (error) {
      // Taking a lease by hand never guesses, so it alone passes a store's failure on.
      const excused =
        error instanceof StoreError && scenario.storeFaults > 0 && name.startsWith('lock');
      if (!excused && !(error instanceof LoaderFailure)) call.unexpectedError = error;
    }
    history.end(call);
  }

  receive(call: Call, rows: Iterable<readonly [key: string, row: Row]>): void {
    for (const [key, row] of rows) call.received.push({ path: this.place + key, row });
  }

  /** Updates the source, and then has `invalidate` announce it. */
  async write(
    name: string,
    covers: (row: Row) => boolean,
    invalidate: (call: Call) => Promise<boolean>,
  ) {
    const version = this.world.source.update();
    await this.call(`${name} for v${version}`, async (call) => {
      if (await invalidate(call)) call.invalidation = { version, covers };
    });
  }
}
