import { sleep } from '../../core/clock.js';
import { loadClient } from '../common/load-client.js';
import type { ClusterAccess } from './cluster/cluster-access.js';
import type { RedisAddress, RedisClient, RedisClusterClient } from './redis-client.js';
import type { Timing } from './redis-link.js';
import type { RedisDriverOptions } from './redis-options.js';
import { withoutParameters } from './redis-url.js';

const LONGEST_RECONNECT_DELAY = 500;
const SEED_POLL = 10;

const reconnectDelay = (attempt: number): number => Math.min(attempt * 50, LONGEST_RECONNECT_DELAY);

const DEFAULT_OPTIONS = {
  retryStrategy: reconnectDelay,
  // Without it, closing waits two seconds for a paused server.
  disconnectTimeout: 100,
};

/** A command must fail now or run once: one that is queued or sent again could land much later. */
const REQUIRED_OPTIONS = {
  enableOfflineQueue: false,
  maxRetriesPerRequest: 0,
  autoResendUnfulfilledCommands: false,
  enableAutoPipelining: false,
};

const SENTINEL_DEFAULTS = {
  sentinelRetryStrategy: reconnectDelay,
  sentinelReconnectStrategy: reconnectDelay,
  // Without it, one paused Sentinel keeps the others from being asked.
  sentinelCommandTimeout: 1000,
  // Without it, ioredis ignores `tls` and sends plain text.
  enableTLSForSentinelMode: true,
};

/** A replica lags behind invalidations, and so does a master that has been replaced. */
const SENTINEL_REQUIRED = {
  role: 'master',
  failoverDetector: true,
  enableReadyCheck: true,
} as const;
const NODE_REQUIRED = { ...REQUIRED_OPTIONS, readOnly: false, lazyConnect: true };

const loadIoredis = () => loadClient('ioredis', () => import('ioredis'));

/** A new connection to a single server, or to the master that the Sentinels name. */
export async function connectToMaster(settings: RedisDriverOptions): Promise<RedisClient> {
  const { url, sentinels, name } = settings;
  const { Redis } = await loadIoredis();
  // ioredis adds the Sentinels that it discovers to the list that it is given.
  const given = { ...settings.options, ...(sentinels && { sentinels: [...sentinels], name }) };
  const options = given.sentinels
    ? { ...SENTINEL_DEFAULTS, ...given, ...SENTINEL_REQUIRED }
    : given;
  const merged = { ...DEFAULT_OPTIONS, ...options, ...REQUIRED_OPTIONS };
  if (!url) return new Redis(merged);
  return new Redis(withoutParameters(url, Object.keys(REQUIRED_OPTIONS)), merged);
}

/** A connection's options may stand by themselves or, as ioredis has them, in `redisOptions`. */
export async function accessByAddress(
  seeds: readonly RedisAddress[],
  options: RedisClusterClient['options'] & { redisOptions?: object } = {},
): Promise<ClusterAccess> {
  const { Cluster, Redis } = await loadIoredis();
  const redisOptions = { ...options, ...options.redisOptions };
  let cluster: RedisClusterClient | undefined;
  const newCluster = (): RedisClusterClient => {
    const nodeOptions = { disconnectTimeout: DEFAULT_OPTIONS.disconnectTimeout, ...redisOptions };
    const merged: object = { ...options, redisOptions: nodeOptions };
    // The app's commands reject by themselves; unheard, ioredis would print each failed attempt.
    return new Cluster([...seeds], merged).on('error', () => undefined);
  };
  return {
    keyPrefix: redisOptions.keyPrefix ?? '',
    natMap: options.natMap,
    seeds: async () => seeds,
    connect({ host, port }) {
      const merged: object = { ...DEFAULT_OPTIONS, ...redisOptions, ...NODE_REQUIRED, host, port };
      return new Redis(merged);
    },
    client: () => (cluster ??= newCluster()),
    close: () => cluster?.disconnect(),
  };
}

/** Takes addresses and settings from the user's `Cluster`, and sends no command through it. */
export function accessThrough(
  cluster: RedisClusterClient,
  { clock, timeout }: Timing,
): ClusterAccess {
  const { keyPrefix = '', natMap } = cluster.options;
  let model: RedisClient;
  return {
    keyPrefix,
    natMap,
    async seeds() {
      if (cluster.status === 'wait') cluster.connect().catch(() => undefined);
      const isResolving = (): boolean => cluster.status === 'connecting' && !cluster.nodes()[0];
      for (let waited = 0; waited < timeout && isResolving(); waited += SEED_POLL) {
        await sleep(clock, SEED_POLL);
      }
      const nodes = cluster.nodes();
      model = nodes[0] ?? model;
      return nodes.map(({ options }) => options as RedisAddress);
    },
    connect: ({ host, port }) =>
      model.duplicate({ ...DEFAULT_OPTIONS, ...NODE_REQUIRED, keyPrefix, host, port }),
    client: () => cluster,
    close: () => undefined,
  };
}
