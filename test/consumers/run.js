// Installs the package into projects outside the checkout, and runs the checks of each.
// Usage: npm run consumers -- [--update] [consumer...]
import { cpSync, mkdtempSync, readdirSync, realpathSync, renameSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { command, stopCommands } from './command.js';
import { CONSUMERS, HERE, ROOT, TARBALL } from './consumers.js';
import { addAddresses, updateLock } from './lock-file.js';

const args = process.argv.slice(2);
const isUpdate = args.includes('--update');
const asked = args.filter((arg) => arg !== '--update');
const unknown = asked.find((name) => !Object.hasOwn(CONSUMERS, name));
if (unknown !== undefined) {
  const known = Object.keys(CONSUMERS).join(', ');
  console.error(`There is no consumer "${unknown}". Name any of ${known}; or give --update.`);
  process.exit(2);
}
const names = Object.keys(CONSUMERS).filter((name) => asked.length === 0 || asked.includes(name));

const scratch = realpathSync(mkdtempSync(join(tmpdir(), 'hoard-consumers-')));
const count = { passed: 0, failed: 0 };

async function step(title, work) {
  const started = Date.now();
  const took = () => `${Math.round((Date.now() - started) / 1000)} s`;
  try {
    const tests = (await work())?.match(/^\s*Tests:? +(.*)$/m);
    console.log(`ok    ${title} (${tests ? `${tests[1]}; ` : ''}${took()})`);
    count.passed++;
    return true;
  } catch (error) {
    console.log(`FAIL  ${title} (${took()})\n${error.message}\n`);
    count.failed++;
    return false;
  }
}

async function pack() {
  await command(ROOT, ['npm', 'pack', '--pack-destination', scratch]);
  renameSync(join(scratch, readdirSync(scratch)[0]), join(scratch, 'nestjs-hoard.tgz'));
}

function copyProject(name) {
  const project = join(scratch, name);
  for (const folder of CONSUMERS[name].folders) {
    cpSync(join(HERE, folder), project, { recursive: true });
  }
  cpSync(join(HERE, 'check-loading.cjs'), join(project, 'check-loading.cjs'));
  return project;
}

/** Not `npm ci`: npm must weigh Hoard's peers against the versions that the lock file holds. */
async function install(name) {
  const project = copyProject(name);
  await addAddresses(project);
  const source = CONSUMERS[name].source ?? TARBALL;
  await command(project, ['npm', 'install', source, '--prefer-offline', '--no-audit', '--no-fund']);
}

async function runChecks(name, checks = {}) {
  for (const [title, check] of Object.entries(checks)) {
    const project = join(scratch, name);
    const { cwd = project, args = check } = check;
    await step(`${name}: ${title}`, () => command(cwd, args, { HOARD_CONSUMER: project }));
  }
}

async function checkAll() {
  const installed = await Promise.all(
    names.map(async (name) => {
      if (!(await step(`${name}: install`, () => install(name)))) return [];
      await runChecks(name, CONSUMERS[name].checks);
      return [name];
    }),
  );
  for (const name of installed.flat()) await runChecks(name, CONSUMERS[name].lastChecks);
}

function updateAll() {
  const locked = names.filter((name) => !CONSUMERS[name].source);
  const update = (name) => updateLock(copyProject(name), join(HERE, name));
  return Promise.all(locked.map((name) => step(`${name}: lock file`, () => update(name))));
}

for (const signal of ['SIGINT', 'SIGTERM']) process.once(signal, stopCommands);
try {
  if (await step('pack', pack)) await (isUpdate ? updateAll() : checkAll());
} finally {
  rmSync(scratch, { recursive: true, force: true, maxRetries: 5 });
}
console.log(`Consumers: ${count.passed} passed, ${count.failed} failed`);
process.exitCode = count.failed === 0 ? 0 : 1;
