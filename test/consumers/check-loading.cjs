// Copied into a consumer, and run there with the entry points that must load.
const assert = require('node:assert/strict');
const { execFileSync } = require('node:child_process');

const entries = process.argv.slice(2);

/** What a runtime gets that cannot `require` an ES module, as Jest cannot. */
function namesInCommonJsBuild() {
  const program = `JSON.stringify(${JSON.stringify(entries)}.map((e) => Object.keys(require(e))))`;
  const flags = ['--no-experimental-require-module', '--print', program];
  return JSON.parse(execFileSync(process.execPath, flags, { encoding: 'utf8' }));
}

async function check() {
  for (const [index, names] of namesInCommonJsBuild().entries()) {
    const entry = entries[index];
    const [required, imported] = [require(entry), await import(entry)];
    assert.notEqual(names.length, 0, `${entry} exports nothing`);
    assert.deepEqual(new Set(names), new Set(Object.keys(imported)), `${entry}: the builds differ`);
    for (const name of names) {
      assert.equal(required[name], imported[name], `${entry} has two copies of ${name}`);
    }
  }
}

void check();
