import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { addressOf, ask, startGroup, untilAll, untilSynced } from './redis-admin.js';
import { startRedis } from './redis.js';
import { ServerProcess } from './server-process.js';

const NAME = 'cache';

/**
 * `servers` holds the master, its replica, and three Sentinels, which replace a master that has
 * been silent for `downAfter` milliseconds.
 */
export function startRedisSentinel({ downAfter = 1000 } = {}) {
  return startGroup(async (servers) => {
    const noDelay = ['--repl-diskless-sync-delay', 0];
    servers.push(await startRedis(noDelay));
    servers.push(await startRedis([...noDelay, '--replicaof', '127.0.0.1', servers[0].port]));
    await untilSynced([servers[1]]);
    while (servers.length < 5) servers.push(await startSentinel(servers[0], downAfter));
    const sentinels = servers.slice(2);
    await untilAll(sentinels, 'the Sentinels know everyone', async (sentinel) =>
      (await ask(sentinel, 'INFO', 'sentinel')).includes('slaves=1,sentinels=3'),
    );
    return { sentinels: sentinels.map(addressOf), name: NAME };
  });
}

function startSentinel(master, downAfter) {
  const settings = [
    `sentinel monitor ${NAME} 127.0.0.1 ${master.port} 2`,
    `sentinel down-after-milliseconds ${NAME} ${downAfter}`,
    `sentinel failover-timeout ${NAME} 3000`,
  ];
  return ServerProcess.start({
    program: 'redis-server',
    prepare: ({ folder }) => writeFileSync(join(folder, 'sentinel.conf'), settings.join('\n')),
    args: ({ port }) => ['sentinel.conf', '--sentinel', '--port', port, '--bind', '127.0.0.1'],
    ready: /\+monitor master/,
  });
}
