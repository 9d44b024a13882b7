import { parseArgs } from 'node:util';
import { CASES } from './cases.js';

const USAGE = `Usage: node bench/run.js [flags]

  --only a,b        cases to run; a name may end in *
  --contenders a,b  contenders to run; a name may end in *
  --rounds n        timed turns of each contender (9)
  --duration ms     length of a turn (100)
  --cpu-prof        profile the timed turns into bench/profiles/, and print the hottest functions
  --json file       save every sample
  --from file       report a saved run instead of measuring
  --write           put a complete run into docs/benchmarks.md
  --list            list the cases and their contenders`;

const OPTIONS = {
  only: { type: 'string' },
  contenders: { type: 'string' },
  rounds: { type: 'string', default: '9' },
  duration: { type: 'string', default: '100' },
  'cpu-prof': { type: 'boolean' },
  json: { type: 'string' },
  from: { type: 'string' },
  write: { type: 'boolean' },
  list: { type: 'boolean' },
  help: { type: 'boolean' },
};

/** Exits after `--help` or `--list`, and with code 2 after a mistake. */
export function readFlags(args) {
  try {
    const { values } = parseArgs({ args, options: OPTIONS });
    if (!values.help && !values.list) return checked(values);
    console.log(values.help ? USAGE : CASES.map(describeCase).join('\n'));
    process.exit(0);
  } catch (error) {
    console.error(`${error.message}\n\n${USAGE}`);
    process.exit(2);
  }
}

function checked(values) {
  const complete = !values.only && !values.contenders && !values['cpu-prof'];
  if (values.write && !complete) {
    throw new Error('--write needs a complete run: drop --only, --contenders and --cpu-prof.');
  }
  const cases = select(CASES, values.only, 'case');
  const everyone = cases.flatMap((spec) => spec.contenders);
  const chosen = new Set(select(everyone, values.contenders, 'contender'));
  return {
    ...values,
    complete,
    profile: values['cpu-prof'],
    rounds: count('rounds', values.rounds),
    duration: count('duration', values.duration),
    cases: cases
      .map((spec) => ({ ...spec, contenders: spec.contenders.filter((each) => chosen.has(each)) }))
      .filter((spec) => spec.contenders.length > 0),
  };
}

function select(items, list, what) {
  const names = (list ?? '*').split(',').map((name) => name.trim());
  const fits = (id, name) => (name.endsWith('*') ? id.startsWith(name.slice(0, -1)) : id === name);
  const unknown = names.find((name) => !items.some(({ id }) => fits(id, name)));
  if (unknown !== undefined) {
    const known = [...new Set(items.map(({ id }) => id))].join(', ');
    throw new Error(`There is no ${what} "${unknown}". Choose from: ${known}.`);
  }
  return items.filter(({ id }) => names.some((name) => fits(id, name)));
}

function count(name, text) {
  if (/^[1-9]\d*$/.test(text)) return Number(text);
  throw new Error(`--${name} takes a whole number above 0, not "${text}".`);
}

function describeCase({ id, contenders }) {
  return `${id.padEnd(16)}${contenders.map((contender) => contender.id).join(' ')}`;
}
