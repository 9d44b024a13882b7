import type { LoadContext } from '../../lib/core/engine/load.js';
import { LoadTimeoutError, StoreError } from '../../lib/core/errors.js';
import type { EntryOptions } from '../../lib/core/pools/entry-options.js';
import { type Call, type Row, titleOf } from './history.js';
import { isTroubled } from './scenarios.js';
import type { World } from './world.js';

const TTLS = [null, null, 60, 60, 0.1];
const SHORT_TTLS = [0.005, 0.01, 0.03, 0.1, 60];
const WHILE_LOADING = 'loading';
const MAX_WAITS = [undefined, undefined, undefined, undefined, undefined, '20ms', 0] as const;
const LONGER_THAN_A_LEASE = 12_000;

class LoaderFailure extends Error {}

/** What one action works with: a process, a key, and loaders and options chosen at random. */
export class Actor {
  readonly place: string;
  readonly key: string;
  private readonly tagsFromLoader: boolean;

  constructor(
    readonly world: World,
    readonly path = world.random.pick(world.scenario.paths),
    readonly process = world.random.pick(world.processes),
  ) {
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
      ...this.timing(),
      tags: source.knownTags,
      maxWait: random.pick(MAX_WAITS),
      resultTags: this.tagsFromLoader ? undefined : (row) => row.tags,
      unless: () => unwanted,
    };
  }

  setOptions(row: Row): EntryOptions<Row> {
    return { ...this.timing(), tags: row.tags };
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
    const call = history.begin(this.process, name);
    try {
      await work(call);
    } catch (error) {
      // Taking a lease by hand never guesses, so it alone passes a store's failure on.
      const excused =
        error instanceof StoreError && isTroubled(scenario) && name.startsWith('lock');
      const isOfLoader =
        error instanceof LoaderFailure || (error instanceof LoadTimeoutError && scenario.stale > 0);
      if (!excused && !isOfLoader) call.unexpectedError = error;
    }
    history.end(call);
  }

  receive(call: Call, rows: Iterable<readonly [key: string, row: Row]>): void {
    for (const [key, row] of rows) {
      if ((row as unknown) === WHILE_LOADING) continue;
      call.received.push({ path: this.place + key, row });
      this.world.probes.receive(row);
    }
  }

  /** Updates the source, and then has `invalidate` announce it. */
  async write(
    name: string,
    covers: (row: Row) => boolean,
    invalidate: (call: Call) => Promise<boolean>,
  ) {
    const version = this.world.source.update();
    await this.call(`${name} for v${version}`, async (call) => {
      call.invalidation = { version, covers, confirmed: await invalidate(call) };
    });
  }

  private timing(): EntryOptions<Row> {
    const { random, scenario } = this.world;
    if (!random.chance(scenario.stale)) return { ttl: random.pick(TTLS) };
    const perhaps = <T>(share: number, ...choices: T[]) =>
      random.chance(share) ? random.pick(choices) : undefined;
    return {
      ttl: random.pick(SHORT_TTLS),
      refreshAhead: perhaps(0.5, '50ms', '2m'),
      staleWhileRevalidate: perhaps(0.5, '100ms', '1m', '1m'),
      staleIfError: perhaps(0.7, '100ms', '1m', '1m'),
      softTimeout: perhaps(0.5, '1ms', '20ms', '60ms'),
      timeout: perhaps(0.2, '30ms', '120ms'),
      whileLoading: perhaps(0.1, WHILE_LOADING),
      jitter: perhaps(0.3, 0.5, 1),
    };
  }
}
