import { withWorkers } from './with-workers.js';

export function measureClear(spec, servers) {
  return withWorkers(spec, servers, async (workers) => {
    const rows = [];
    for (const worker of workers) {
      const { id, label } = worker.contender;
      for (const [scope, times] of Object.entries(await worker.call('timeClearing'))) {
        rows.push({ id: `${id}-${scope}`, label: `${label}, ${scope}`, ...times });
      }
    }
    return rows;
  });
}
