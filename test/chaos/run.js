// The command behind `npm run chaos`. See docs/stress-tests.md.
import { mkdirSync, mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { parseArgs } from 'node:util';
import { report } from './report.js';
import { runScenario, STORES } from './scenario.js';
import { within } from './time.js';

const STORES_AT_ONCE = 2;
/** For starting the servers, one fault of each kind, and stopping. */
const TIME_TO_SPARE = 180_000;

function readOptions() {
  const { values } = parseArgs({
    options: {
      stores: { type: 'string', default: Object.keys(STORES).join() },
      duration: { type: 'string', default: '60' },
      seed: { type: 'string', default: String(Date.now()) },
      keep: { type: 'boolean' },
      check: { type: 'string' },
    },
  });
  const stores = [...new Set(values.stores.split(','))];
  const unknown = stores.find((name) => !Object.hasOwn(STORES, name));
  if (unknown !== undefined) {
    throw new Error(`Unknown store "${unknown}". Choose from ${Object.keys(STORES).join(', ')}.`);
  }
  if (!/^\d{1,4}$/.test(values.duration)) {
    throw new Error(`--duration takes 0 to 9999 seconds, not "${values.duration}".`);
  }
  return { ...values, stores, duration: values.duration * 1000 };
}

async function run(options) {
  const folder = mkdtempSync(join(tmpdir(), 'hoard-chaos-'));
  console.log(`Seed ${options.seed}. Histories are in ${folder}, and stay there after a failure.`);
  const waiting = [...options.stores];
  const runWaiting = async () => {
    for (let name; (name = waiting.shift());) {
      console.log(`Running ${name}...`);
      mkdirSync(join(folder, name));
      await within(
        options.duration + TIME_TO_SPARE,
        name,
        runScenario(name, join(folder, name), options),
      );
    }
  };
  await Promise.all(Array.from({ length: STORES_AT_ONCE }, runWaiting));
  const passed = report(folder);
  if (passed && !options.keep) rmSync(folder, { recursive: true });
  return passed;
}

// Leaving by `exit` is what takes the servers and the workers along.
for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, () => process.exit(2));
try {
  const options = readOptions();
  process.exitCode = (options.check ? report(options.check) : await run(options)) ? 0 : 1;
} catch (error) {
  console.error(error.message);
  process.exit(2);
}
