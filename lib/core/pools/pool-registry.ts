import { isDeepStrictEqual } from 'node:util';
import { quote } from '../checks/describe.js';
import { suggest } from '../checks/nearest.js';
import { ConfigurationError, NoSuchPoolError } from '../errors.js';
import type { Policy } from '../engine/policy.js';
import { AbstractPool, createPool, handleOf, type PoolClass } from './abstract-pool.js';
import { withOptions } from './entry-options.js';
import { DEFAULT_POOL, definitionsOf, nameOfPool } from './pool-definition.js';
import type { PoolDefinition, PoolSpec } from './pool-definition.js';
import { PoolHandle, type PoolState } from './pool-handle.js';
import { DEFAULT_STORE, type Stores } from './stores.js';

class NamedPool extends AbstractPool {}

/** The pools of one manager. Each is built at first use, from its definition and its parent. */
export class PoolRegistry {
  private readonly definitions = new Map<string, PoolDefinition>([
    [DEFAULT_POOL, { name: DEFAULT_POOL }],
  ]);
  private readonly built = new Map<string | PoolClass, AbstractPool>();
  private readonly root: Omit<PoolState, 'figures' | 'meter'>;

  constructor(stores: Stores, policy: Policy, enabled: boolean) {
    const engine = stores.get(DEFAULT_STORE);
    const place = stores.settings.keys.root;
    this.root = { name: '', stores, engine, place, policy, enabled, namespaces: [] };
  }

  /** Adds pools with their ancestors. The same pool may be added any number of times. */
  register(specs: readonly PoolSpec[]): void {
    for (const definition of specs.flatMap(definitionsOf)) {
      const { name, options } = definition;
      if (options?.store) this.root.stores.get(options.store);
      const known = this.definitions.get(name);
      if (known?.options && options) checkSame(known, definition);
      if (known && (known.options || !options)) continue;
      if (this.built.has(name)) {
        throw new ConfigurationError(
          `Pool ${quote(name)} is given its options after it came into use. List it in the ` +
            'manager\'s own "pools".',
        );
      }
      this.definitions.set(name, definition);
    }
  }

  names(): string[] {
    return [...this.definitions.keys()];
  }

  get(pool: string | PoolClass): AbstractPool {
    let instance = this.built.get(pool);
    if (!instance) {
      const definition = this.definitionOf(pool);
      instance = typeof pool === 'string' ? this.build(definition) : this.get(definition.name);
      this.built.set(pool, instance);
    }
    return instance;
  }

  private definitionOf(pool: string | PoolClass): PoolDefinition {
    const name = nameOfPool(pool);
    const definition = this.definitions.get(name);
    if (definition && (typeof pool === 'string' || definition.type === pool)) return definition;
    const remedy = 'list it in "pools", or in HoardModule.forFeature';
    throw new NoSuchPoolError(
      typeof pool === 'string'
        ? `There is no pool ${quote(name)}; ${remedy}. ${suggest(name, this.definitions.keys())}`
        : `The pool class ${pool.name} (${quote(name)}) is not registered; ${remedy}.`,
    );
  }

  private build({ name, type = NamedPool, options = {} }: PoolDefinition): AbstractPool {
    const dot = name.lastIndexOf('.');
    const parent = dot < 0 ? this.root : handleOf(this.get(name.slice(0, dot))).state;
    const engine = options.store ? parent.stores.get(options.store) : parent.engine;
    const figures = parent.stores.settings.figures.addPool(name, engine.store.layers);
    const state: PoolState = {
      ...parent,
      name,
      engine,
      figures,
      meter: figures.direct,
      place: parent.stores.settings.keys.pool(parent.place, name.slice(dot + 1)),
      policy: withOptions(parent.policy, options),
      // The manager's switch turns the whole cache off, whatever a pool says.
      enabled: this.root.enabled && (options.enabled ?? parent.enabled),
    };
    return createPool(type, new PoolHandle(state));
  }
}

function checkSame(known: PoolDefinition, added: PoolDefinition): void {
  if (known.type === added.type && isDeepStrictEqual({ ...known.options }, { ...added.options }))
    return;
  const [first, second] = [known, added].map(({ type }) =>
    type ? `class ${type.name}` : '{ name }',
  );
  throw new ConfigurationError(
    `Two different pools are named ${quote(known.name)} (${first} and ${second}). ` +
      'Rename one, with @Pool({ name }) if it is a class.',
  );
}
