// Makes one change for each message, and halts before the file system call that it names.
import fs from 'node:fs/promises';
import { on, once } from 'node:events';
import { syncBuiltinESMExports } from 'node:module';

const messages = on(process, 'message');
let callsLeft = Infinity;
const halting = (call) =>
  async function (...args) {
    if (callsLeft-- === 0) {
      process.send('halted');
      await once(process, 'message');
    }
    return call.apply(this, args);
  };
const sample = await fs.open(new URL(import.meta.url));
const handles = Object.getPrototypeOf(sample);
await sample.close();
const { writeFile } = handles;
handles.writeFile = async function (bytes) {
  await writeFile.call(this, bytes.subarray(0, bytes.length / 2));
  await halting(writeFile).call(this, bytes.subarray(bytes.length / 2));
};
for (const name of ['open', 'mkdir', 'readdir', 'rename', 'rmdir', 'unlink']) {
  fs[name] = halting(fs[name]);
}
syncBuiltinESMExports();

const built = (path) => import(new URL(`../${path}`, import.meta.resolve('nestjs-hoard/core')));
const { createHoard } = await import('nestjs-hoard/core');
const { fileDriver } = await built('drivers/file/file-driver.js');
const { RawStore } = await built('testing/conformance/raw-store.js');
const raw = await RawStore.of(
  createHoard({ store: fileDriver(process.argv[2]), storeTimeout: '20s' }),
);
// Housekeeping comes with the first write, and would be counted among a change's calls.
await raw.put(raw.key('warm'), 1);

for await (const [{ key, expected, removes, haltAt }] of messages) {
  if (!key) continue;
  callsLeft = haltAt;
  const won = await raw.swap(key, expected, removes ? undefined : raw.entry(key, 'child'));
  callsLeft = Infinity;
  process.send({ won });
}
