import { withWorkers } from './with-workers.js';

export function measureCorrectness(spec, servers) {
  return withWorkers(spec, servers, async (workers) => {
    const redis = await servers.get('redis');
    const rows = [];
    for (const worker of workers) {
      rows.push({ ...worker.contender, outcomes: await worker.call('runScenarios') });
    }
    await Promise.all(workers.map((worker) => worker.call('connect')));
    redis.pause();
    try {
      const outcomes = await Promise.all(workers.map((worker) => worker.call('readWhilePaused')));
      rows.forEach((row, index) => Object.assign(row.outcomes, outcomes[index]));
    } finally {
      redis.resume();
    }
    return rows;
  });
}
