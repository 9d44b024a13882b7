import { quote } from '../checks/describe.js';
import { sleep } from '../clock.js';
import { StoreError } from '../errors.js';
import type { Store } from './store.js';

const ROUNDS_WITHOUT_PAUSE = 4;
const LONGEST_PAUSE = 20;
const MAX_ROUNDS = 500;

/** Repeats a read-then-swap until it gives a result; `undefined` means that another call won. */
export async function contend<T>(
  store: Store,
  key: string,
  attempt: () => Promise<T | undefined>,
): Promise<T> {
  for (let round = 1; round <= MAX_ROUNDS; round++) {
    const result = await attempt();
    if (result !== undefined) return result;
    if (round > ROUNDS_WITHOUT_PAUSE) {
      await sleep(store.clock, Math.random() * Math.min(round, LONGEST_PAUSE));
    }
  }
  throw new StoreError(
    `Store ${quote(store.name)} refused ${MAX_ROUNDS} attempts in a row to change ${quote(key)}, ` +
      'as others kept changing it. Spread the load over more keys.',
  );
}
