import { quote } from '../../core/checks/describe.js';
import { suggest } from '../../core/checks/nearest.js';
import { checkOptionNames, checkType, invalidOption } from '../../core/checks/options.js';
import type { DriverRecipe } from '../../core/driver.js';
import { ConfigurationError } from '../../core/errors.js';
import { resolveStore } from '../../drivers/driver-registry.js';
import { atomicity } from './atomicity.js';
import { contract } from './contract.js';
import { counters } from './counters.js';
import { damage } from './damage.js';
import { items } from './items.js';
import { keys } from './keys.js';
import { lifetimes } from './lifetimes.js';
import { listing } from './listing.js';
import { loading } from './loading.js';
import { locks } from './locks.js';
import { methods } from './methods.js';
import { nesting } from './nesting.js';
import { races } from './races.js';
import { Rig, type RigOptions, type Topic } from './rig.js';
import { tags } from './tags.js';
import { values } from './values.js';

/** Called at the start of each test, so it can use a server that `beforeAll` has started. */
export type DriverFactory = () => DriverRecipe | string | PromiseLike<DriverRecipe | string>;

export interface DescribeDriverOptions extends RigOptions {
  /** What to leave out: a topic or a test's title, with the reason, which the report shows. */
  skip?: Readonly<Record<string, string>>;
  /** The test framework's functions, where they are not globals. */
  describe?: (title: string, body: () => void) => unknown;
  it?: {
    (title: string, test: () => Promise<void>, timeout: number): unknown;
    skip(title: string, test: () => Promise<void>): unknown;
  };
}

const TOPICS: Readonly<Record<string, Topic>> = {
  contract,
  damage,
  listing,
  methods,
  items,
  loading,
  lifetimes,
  values,
  keys,
  nesting,
  tags,
  races,
  counters,
  locks,
  atomicity,
};
const TEST_TIMEOUT = 60_000;

/**
 * Declares the tests that every driver must pass. Each test works under a prefix of its own.
 *
 * @example
 * describeDriver('Redis', () => server.url, { skip: { locks: 'this server evicts them' } });
 */
export function describeDriver(
  name: string,
  factory: DriverFactory,
  options: DescribeDriverOptions = {},
): void {
  checkType('factory', factory ?? null, 'function');
  checkOptionNames(
    options,
    ['skip', 'singleProcess', 'updates', 'encoding', 'describe', 'it'],
    'describeDriver',
  );
  checkType('singleProcess', options.singleProcess, 'boolean');
  const { updates = 1, encoding = {} } = options;
  if (!Number.isInteger(updates) || updates < 1) {
    throw invalidOption('updates', 'a whole number from 1', updates);
  }
  checkOptionNames(encoding, ['compression', 'encryption'], '"encoding"');
  const reasons = readReasons(options.skip ?? {});
  const globals = globalThis as DescribeDriverOptions;
  const { describe = globals.describe, it = globals.it } = options;
  if (typeof describe !== 'function' || typeof it !== 'function') {
    throw new ConfigurationError(
      'describeDriver found no global "describe" and "it". Import them from your test framework, ' +
        'and pass them in its options.',
    );
  }

  const run = async (test: Topic[string]): Promise<void> => {
    const store = await factory();
    // To a manager these mean memory, which would pass in the driver's name.
    if (!store || (typeof store === 'string' && store.trim() === '')) {
      throw invalidOption('factory', 'a function that returns a driver or a URL', store);
    }
    await Rig.run(resolveStore(store), options, test);
  };
  const titled = (title: string): string =>
    reasons.has(title) ? `${title} (skipped: ${reasons.get(title)})` : title;

  describe(`${name} conforms`, () => {
    for (const [topic, tests] of Object.entries(TOPICS)) {
      describe(titled(topic), () => {
        for (const [title, test] of Object.entries(tests)) {
          if (reasons.has(topic) || reasons.has(title)) it.skip(titled(title), () => run(test));
          else it(title, () => run(test), TEST_TIMEOUT);
        }
      });
    }
  });
}

function readReasons(skip: Readonly<Record<string, string>>): Map<string, string> {
  checkOptionNames(skip, Object.keys(skip), '"skip"');
  const names = Object.entries(TOPICS).flatMap(([topic, tests]) => [topic, ...Object.keys(tests)]);
  for (const [name, reason] of Object.entries(skip)) {
    if (!names.includes(name)) {
      throw new ConfigurationError(
        `There is no topic or test ${quote(name)} to skip. ${suggest(name, names)}`,
      );
    }
    if (typeof reason !== 'string' || reason.trim() === '') {
      throw invalidOption(`skip.${name}`, 'the reason, as text', reason);
    }
  }
  return new Map(Object.entries(skip));
}
