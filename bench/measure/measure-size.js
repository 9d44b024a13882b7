import { ask } from '../../test/support/servers/redis-admin.js';
import { withWorkers } from './with-workers.js';

const ENTRIES = 10_000;
const SUM_OF_KEYS = `local sum = 0
for _, key in ipairs(redis.call('KEYS', '*')) do
  sum = sum + redis.call('MEMORY', 'USAGE', key)
end
return sum`;

export function measureSize(spec, servers) {
  return withWorkers(spec, servers, async (workers) => {
    const redis = spec.settings.store === 'redis' && (await servers.get('redis'));
    const rows = [];
    for (const worker of workers) {
      const bytes = redis ? await inRedis(worker, redis) : await worker.call('heapGrowth', ENTRIES);
      rows.push({ ...worker.contender, bytes: bytes / ENTRIES });
    }
    return rows;
  });
}

async function inRedis(worker, redis) {
  await ask(redis, 'FLUSHALL');
  await worker.call('fill', ENTRIES);
  return ask(redis, 'EVAL', SUM_OF_KEYS, 0);
}
