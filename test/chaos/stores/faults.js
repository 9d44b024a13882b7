// A fault resolves once it has run its course. It may resolve to `lostAt`, the moment at which a
// master was lost, and to `repair`, which runs after the recovery has been measured.
import { setTimeout as sleep } from 'node:timers/promises';

/** Longer than `storeTimeout`, and than a local layer is trusted without the bus. */
export const OUTAGE = 1500;

export async function pause(server, length = OUTAGE) {
  server.pause();
  await sleep(length);
  server.resume();
}

export async function restart(server, whileDown) {
  await server.kill();
  whileDown?.();
  await sleep(OUTAGE);
  await server.restart();
}

export async function repeatDuringOutage(interval, action) {
  for (const end = performance.now() + OUTAGE; performance.now() < end; await sleep(interval)) {
    await action();
  }
}
