import { saveProfile } from '../report/save-profile.js';
import { withWorkers } from './with-workers.js';

const WARM_UP_ROUNDS = 6;
const WARM_UP_TURN = 120;
const LATENCY_ROUNDS = 2;

/** Only one contender runs at a time, and each round starts with the next one. */
export function measureSpeed(spec, servers, { rounds, duration, profile }) {
  return withWorkers(spec, servers, async (workers) => {
    async function rotate(count, name, length = duration) {
      const results = workers.map(() => []);
      for (let round = 0; round < count; round++) {
        for (let turn = 0; turn < workers.length; turn++) {
          const index = (round + turn) % workers.length;
          results[index].push(await workers[index].call(name, length));
        }
      }
      return results;
    }

    // Start-up is done together, but filling is not: it could push a store past its deadline.
    await Promise.all(workers.map((worker) => worker.call('open')));
    await rotate(1, 'fill');
    for (const worker of workers) worker.pin();
    await rotate(WARM_UP_ROUNDS, 'throughput', WARM_UP_TURN);
    if (profile) await rotate(1, 'startProfile');
    const samples = await rotate(rounds, 'throughput');
    for (const worker of profile ? workers : []) {
      saveProfile(`${spec.id}.${worker.contender.id}`, await worker.call('stopProfile'));
    }
    await rotate(LATENCY_ROUNDS, 'latency');
    const findings = await rotate(1, 'finish');
    return workers.map(({ contender }, index) => ({
      ...contender,
      samples: samples[index],
      ...findings[index][0],
    }));
  });
}
