import { spawnSync } from 'node:child_process';
import { readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';
import { describeMachine } from './describe-machine.js';
import { measureClear } from './measure/measure-clear.js';
import { measureCorrectness } from './measure/measure-correctness.js';
import { measureSize } from './measure/measure-size.js';
import { measureSpeed } from './measure/measure-speed.js';
import { Servers } from './measure/servers.js';
import { readFlags } from './read-flags.js';
import { asText } from './report/table.js';
import { caseTable, targetsTable } from './report/tables.js';
import { writeDocs } from './report/write-docs.js';

const MEASURES = {
  speed: measureSpeed,
  clear: measureClear,
  size: measureSize,
  correctness: measureCorrectness,
};

const flags = readFlags(process.argv.slice(2));
const run = flags.from ? JSON.parse(readFileSync(flags.from, 'utf8')) : await measureAll();
const targets = targetsTable(run.results);
if (targets.rows.length > 0) console.log(`\nTargets\n${asText(targets)}`);
if (flags.json) writeFileSync(flags.json, JSON.stringify(run));
if (run.failed.length > 0) {
  console.error(`\nFailed: ${run.failed.join(', ')}.${flags.write ? ' Nothing was written.' : ''}`);
  process.exitCode = 1;
} else if (flags.write) {
  await writeDocs(run);
}

async function measureAll() {
  installMissing();
  const { rounds, duration, complete } = flags;
  const machine = describeMachine();
  const results = [];
  const failed = [];
  const servers = new Servers();
  for (const signal of ['SIGINT', 'SIGTERM']) {
    process.once(signal, () => void servers.stop().finally(() => process.exit(130)));
  }
  for (const spec of flags.cases) {
    const started = performance.now();
    console.log(`\n${spec.title} (${spec.id})`);
    try {
      const result = { ...spec, rows: await MEASURES[spec.kind](spec, servers, flags) };
      results.push(result);
      console.log(asText(caseTable(result)));
      console.log(`  took ${((performance.now() - started) / 1000).toFixed(1)} s`);
    } catch (error) {
      failed.push(spec.id);
      console.error(`  ${error.message}`);
    } finally {
      await servers.release(flags.cases.slice(flags.cases.indexOf(spec) + 1));
    }
  }
  return { machine, rounds, duration, complete, results, failed };
}

/** The root's script reads the lock file of the folder that it runs in. */
function installMissing() {
  const script = fileURLToPath(new URL('../scripts/install-missing.js', import.meta.url));
  const cwd = new URL('.', import.meta.url);
  const { status } = spawnSync(process.execPath, [script], { cwd, stdio: 'inherit' });
  if (status !== 0) process.exit(status ?? 1);
}
