// The command behind `npm run soak`. See docs/stress-tests.md.
import { parseArgs } from 'node:util';
import { churnLayers, churnMemory } from './churn.js';
import { growthOf } from './heap.js';
import { outageOfLayers, outageOfRedis } from './outage.js';

const MEGABYTE = 2 ** 20;
const MAX_GROWTH = 0.5 * MEGABYTE;
/** The queue of failed invalidations fills and empties, and a sample can find it in any state. */
const MAX_GROWTH_IN_OUTAGE = 2 * MEGABYTE;
const MAX_TIME = 30 * 60_000;

const PHASES = {
  memory: { run: churnMemory, full: 5_000_000, short: 75_000, limit: MAX_GROWTH },
  'memory over Redis': { run: churnLayers, full: 500_000, short: 25_000, limit: MAX_GROWTH },
  'outage of Redis': {
    run: outageOfRedis,
    full: 500_000,
    short: 40_000,
    limit: MAX_GROWTH_IN_OUTAGE,
  },
  'outage under memory': {
    run: outageOfLayers,
    full: 500_000,
    short: 40_000,
    limit: MAX_GROWTH_IN_OUTAGE,
  },
};

const megabytes = (bytes) => Number((bytes / MEGABYTE).toFixed(2));

function abort(message) {
  console.error(message);
  // Leaving by `exit` is what takes the servers along.
  process.exit(2);
}

const { short } = parseArgs({ options: { short: { type: 'boolean' } } }).values;
if (!globalThis.gc) abort('Run it with `npm run soak`, or give Node --expose-gc.');
for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => abort('Stopped.'));
setTimeout(() => abort('The soak test hung.'), MAX_TIME).unref();

const table = {};
const failures = [];
for (const [name, phase] of Object.entries(PHASES)) {
  console.log(`Running ${name}...`);
  const count = short ? phase.short : phase.full;
  const start = performance.now();
  const { samples, violations } = await phase.run(count);
  const { early, late, growth } = growthOf(samples);
  if (growth > phase.limit)
    violations.push(`The heap grew: ${samples.map(megabytes).join(', ')} MiB.`);
  failures.push(...violations.map((violation) => `${name}: ${violation}`));
  table[name] = {
    Operations: count,
    'Early, MiB': megabytes(early),
    'Late, MiB': megabytes(late),
    'Growth, MiB': megabytes(growth),
    'Limit, MiB': megabytes(phase.limit),
    Seconds: Math.round((performance.now() - start) / 1000),
  };
}
console.table(table);
console.log(failures.length === 0 ? 'Passed.' : failures.join('\n'));
process.exitCode = failures.length === 0 ? 0 : 1;
