import type { DriverRecipe } from '../driver.js';
import { Depth } from '../figures/meter.js';
import { CheckUp } from './check-up.js';
import { CONTEXTUAL, isContextual, type StoreContext } from './contextual.js';
import { Holds } from './holds.js';
import { Leases } from './leases.js';
import { Loads } from './loads.js';
import { Polls } from './polls.js';
import { Reader } from './reader.js';
import { Reloads, type RememberRequest } from './reloads.js';
import { Remembering } from './remembering.js';
import { Scopes } from './scopes.js';
import { Store, type StoreSettings } from './store.js';
import { Sweeper } from './sweeper.js';
import { Writer } from './writer.js';

/**
 * Keeps the promise for one store: once an invalidation has resolved, no later call gets the old
 * value. `docs/architecture.md` sets out the five rules that the comments here refer to.
 */
export class Engine {
  readonly store: Store;
  readonly scopes: Scopes;
  readonly polls: Polls;
  readonly reader: Reader;
  readonly writer: Writer;
  readonly leases: Leases;
  readonly loads: Loads;
  readonly reloads: Reloads;
  readonly holds: Holds;
  readonly sweeper: Sweeper;
  readonly checkUp: CheckUp;
  private readonly currentContext: (() => StoreContext | undefined) | undefined;
  private byHolder: WeakMap<object, Engine> | undefined;

  constructor(name: string, recipe: DriverRecipe, settings: StoreSettings) {
    this.store = new Store(name, recipe, settings);
    this.scopes = new Scopes(this.store);
    this.polls = new Polls(settings.clock);
    this.reader = new Reader(this.store);
    this.writer = new Writer(this.store, this.reader, this.scopes);
    this.leases = new Leases(this.store, this.scopes, this.polls);
    this.loads = new Loads(this.store, this.leases);
    this.reloads = new Reloads(this.store, this.reader, this.loads);
    this.holds = new Holds(this.store, this.polls);
    this.sweeper = new Sweeper(this.store, this.reader);
    this.checkUp = new CheckUp(this.store);
    this.currentContext = isContextual(recipe) ? recipe[CONTEXTUAL] : undefined;
  }

  /** The engine of the caller's session or request, if the store lives in one; else this. */
  here(): Engine {
    const context = this.currentContext?.();
    if (!context) return this;
    let engine = (this.byHolder ??= new WeakMap()).get(context.holder);
    if (!engine) {
      engine = new Engine(this.store.name, context.recipe(), this.store.settings);
      this.byHolder.set(context.holder, engine);
    }
    return engine;
  }

  remember(request: RememberRequest): Promise<unknown> {
    const { slot, policy } = request;
    const sample = slot.meter?.sampler.next();
    const hit = this.reader.peek(slot, policy.owner);
    if (!hit) return new Remembering(this, request).run(sample);
    slot.meter?.hit(slot.key, Depth.near, sample);
    return Promise.resolve(this.reloads.serve(request, hit));
  }

  async close(): Promise<void> {
    const { removals } = this.store;
    // A change that is cut short would leave an old value, and be missing from the queue's last try.
    await Promise.all([
      this.leases.releaseAll(),
      this.writer.settled().then(() => removals.finish()),
    ]);
    await this.store.connection.close();
  }
}
