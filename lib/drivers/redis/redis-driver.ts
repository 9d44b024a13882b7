import { checkOptionNames, checkType, invalidOption } from '../../core/checks/options.js';
import type { DriverRecipe } from '../../core/driver.js';
import { ConfigurationError } from '../../core/errors.js';
import { loadClient } from '../common/load-client.js';
import type { RedisClient } from './redis-client.js';
import { RedisLink } from './redis-link.js';
import { RedisStore } from './redis-store.js';
import { checkRedisUrl, withoutParameters } from './redis-url.js';

export interface RedisDriverOptions {
  /** `redis://user:password@host:port/database`, or `rediss://` for TLS. */
  url?: string;
  /** Passed to ioredis. */
  options?: object;
  /** An ioredis client of your own, which Hoard uses and leaves open. */
  client?: RedisClient;
}

const LONGEST_RECONNECT_DELAY = 500;

const DEFAULT_OPTIONS = {
  retryStrategy: (attempt: number) => Math.min(attempt * 50, LONGEST_RECONNECT_DELAY),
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

/** Keeps entries in Redis, through ioredis. */
export function redisDriver(urlOrOptions: string | RedisDriverOptions = {}): DriverRecipe {
  const settings = typeof urlOrOptions === 'string' ? { url: urlOrOptions } : urlOrOptions;
  checkOptionNames(settings, ['url', 'options', 'client'], 'redisDriver');
  const { url, options, client } = settings;
  checkType('url', url, 'string');
  if (url) checkRedisUrl(url);
  if (options !== undefined) checkOptionNames(options, Object.keys(options ?? {}), 'ioredis');
  if (client !== undefined && typeof client?.mgetBuffer !== 'function') {
    throw invalidOption('client', 'an ioredis client', client);
  }
  if (client && (url || options)) {
    throw new ConfigurationError('redisDriver takes either "client", or "url" and "options".');
  }
  return {
    name: 'redis',
    async open(context) {
      const link = new RedisLink(client ?? (await connect(url, options)), !client, context.clock);
      return new RedisStore(link, context);
    },
  };
}

async function connect(url: string | undefined, options: object | undefined): Promise<RedisClient> {
  const { Redis } = await loadClient('ioredis', () => import('ioredis'));
  const merged = { ...DEFAULT_OPTIONS, ...options, ...REQUIRED_OPTIONS };
  if (!url) return new Redis(merged);
  return new Redis(withoutParameters(url, Object.keys(REQUIRED_OPTIONS)), merged);
}
