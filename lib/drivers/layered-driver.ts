import { quote } from '../core/checks/describe.js';
import { type Duration, parseDuration } from '../core/checks/durations.js';
import { checkOptionNames, invalidOption } from '../core/checks/options.js';
import { type DriverRecipe, reachOf } from '../core/driver.js';
import { isContextual } from '../core/engine/contextual.js';
import {
  isLayered,
  LAYERED,
  type LayeredContext,
  type LayeredRecipe,
} from '../core/engine/layering.js';
import { ConfigurationError } from '../core/errors.js';
import { LayeredStore } from '../core/layers/layered-store.js';
import { hasLocalLayer } from '../core/layers/upper-layers.js';
import { resolveStore } from './driver-registry.js';

export interface LayeredDriverOptions {
  /** Drivers or URLs, fastest first. The last one decides; the others hold copies. */
  layers: readonly (DriverRecipe | string | undefined)[];
  /**
   * The Redis, as a URL or a driver, that tells other processes of changes. By default the first
   * Redis layer, if there is one; `false` for none.
   */
  bus?: DriverRecipe | string | false;
  /** The longest life of a copy in a local layer. `'1m'` with a bus, and `'5s'` without. */
  localTtl?: Duration;
}

const REACHES = ['process', 'host', 'network'];
const ORDER_ADVICE = '. List the layers fastest first, and check that no URL is empty.';
const ONE_HOST_ADVICE =
  ', so another host could refill it with a value that this one has invalidated. Swap the two ' +
  "layers or, if only this host uses both, give the first as { ...driver, reach: 'host' }.";

/** Puts faster stores in front of a slower one, such as memory in front of Redis. */
export function layeredDriver(options: LayeredDriverOptions): DriverRecipe {
  checkOptionNames(options, ['layers', 'bus', 'localTtl'], 'layeredDriver');
  const layers = readLayers(options.layers);
  const upper = layers.slice(0, -1);
  const last = layers[upper.length];
  const usualBus = hasLocalLayer(upper, last)
    ? layers.find((each) => each.carriesMessages)
    : undefined;
  const bus = options.bus === false ? undefined : (readBus(options.bus) ?? usualBus);
  const localTtl = parseDuration('localTtl', options.localTtl ?? (bus ? '1m' : '5s'));
  const near = upper.filter((layer) => reachOf(layer) === 'process');
  const middle = upper.slice(near.length);
  const recipe: LayeredRecipe = {
    name: layers.map(({ name }) => name).join(' over '),
    keeps: last.keeps,
    reach: reachOf(last),
    atomic: last.atomic,
    maxRecordSize: last.maxRecordSize,
    [LAYERED]: {
      hasSharedCopies: middle.length > 0,
      names: [near, middle, []].map((some) => some.map(({ name }) => name).join('+') || last.name),
    },
    open: (context) => LayeredStore.open({ upper, last, bus, localTtl }, context as LayeredContext),
  };
  return recipe;
}

function readLayers(given: LayeredDriverOptions['layers']): DriverRecipe[] {
  if (!Array.isArray(given) || given.length === 0) {
    throw invalidOption('layers', 'an array of drivers or URLs, fastest first', given);
  }
  const layers = Array.from(given, resolveStore);
  layers.forEach((layer, index) => {
    if (isLayered(layer)) {
      throw new ConfigurationError('A layer cannot be a layeredDriver. List its layers instead.');
    }
    if (isContextual(layer)) {
      throw new ConfigurationError(
        `A ${quote(layer.name)} store cannot be a layer, as each ${layer.name} has its own. Put it ` +
          'in "stores", for pools of its own.',
      );
    }
    const below = layers[index + 1];
    if (!below) return;
    if (REACHES.indexOf(reachOf(layer)) > REACHES.indexOf(reachOf(below))) {
      throw new ConfigurationError(
        `The ${quote(layer.name)} layer is shared more widely than the ${quote(below.name)} ` +
          `layer after it${reachOf(below) === 'host' ? ONE_HOST_ADVICE : ORDER_ADVICE}`,
      );
    }
    if (layer.atomic === false) {
      throw new ConfigurationError(
        `The ${quote(layer.name)} driver is not atomic, so it can only be the last layer.`,
      );
    }
  });
  return layers;
}

function readBus(given: DriverRecipe | string | undefined): DriverRecipe | undefined {
  if (given === undefined || given === '') return undefined;
  const bus = resolveStore(given);
  if (bus.carriesMessages) return bus;
  throw new ConfigurationError(`Option "bus" must be a Redis, not a ${quote(bus.name)} store.`);
}
