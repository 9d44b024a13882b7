import { checkOptionNames, checkType, invalidOption } from '../../core/checks/options.js';
import { ConfigurationError } from '../../core/errors.js';
import {
  isCluster,
  type RedisAddress,
  type RedisClient,
  type RedisClusterClient,
} from './redis-client.js';
import { checkRedisUrl } from './redis-url.js';

export interface RedisDriverOptions {
  /** `redis://user:password@host:port/database`, or `rediss://` for TLS. */
  url?: string;
  /** Some nodes of a Redis Cluster. The others are discovered. */
  cluster?: readonly RedisAddress[];
  /** Some of the Sentinels that watch the master called `name`. */
  sentinels?: readonly RedisAddress[];
  name?: string;
  /** Passed to ioredis, such as `username`, `password`, `db` and `tls`. */
  options?: object;
  /** An ioredis `Redis` or `Cluster` of your own, which Hoard leaves open. */
  client?: RedisClient | RedisClusterClient;
}

const PLACES = ['client', 'url', 'cluster', 'sentinels'] as const;

export function checkRedisOptions(settings: RedisDriverOptions): void {
  checkOptionNames(settings, [...PLACES, 'name', 'options'], 'redisDriver');
  const { url, cluster, sentinels, name, options, client } = settings;
  checkType('url', url, 'string');
  if (url) checkRedisUrl(url);
  checkAddresses('cluster', cluster);
  checkAddresses('sentinels', sentinels);
  checkType('name', name, 'string');
  if (options !== undefined) checkOptionNames(options, Object.keys(options ?? {}), 'ioredis');
  if (client !== undefined && typeof (client as RedisClient | null)?.mgetBuffer !== 'function') {
    throw invalidOption('client', 'an ioredis client', client);
  }
  const [first, second] = PLACES.filter((place) => settings[place]);
  if (second || (client && options)) {
    throw new ConfigurationError(
      `redisDriver takes either "${first}" or "${second ?? 'options'}", not both.`,
    );
  }
  if (Boolean(sentinels) !== Boolean(name)) {
    throw new ConfigurationError(
      'redisDriver takes "sentinels" together with "name", the name that they know the master by.',
    );
  }
  if (cluster && Number((options as { db?: unknown } | undefined)?.db ?? 0) !== 0) {
    throw new ConfigurationError(
      'A Redis Cluster has only database 0. Drop "db", and set a "prefix" on the manager.',
    );
  }
  if (client && !isCluster(client) && client.options?.role?.startsWith('slave')) {
    throw new ConfigurationError(
      'The "client" connects to a replica, which lags behind invalidations. Give it role: "master".',
    );
  }
}

function checkAddresses(name: string, addresses: readonly RedisAddress[] | undefined): void {
  if (addresses === undefined) return;
  // The message quotes nothing, as a URL with its password is the likely mistake.
  if (!Array.isArray(addresses) || addresses.length === 0) {
    throw new ConfigurationError(
      `Option "${name}" must be an array of at least one { host, port }.`,
    );
  }
  for (const [index, address] of addresses.entries()) {
    const place = `${name}[${index}]`;
    checkOptionNames(address, ['host', 'port'], `"${place}"`);
    const { host, port } = address as RedisAddress;
    if (typeof host !== 'string' || !/^[^\s/@]+$/.test(host)) {
      throw new ConfigurationError(`Option "${place}.host" must be a host name or an IP address.`);
    }
    if (!Number.isInteger(port) || port < 1 || port > 65_535) {
      throw invalidOption(`${place}.port`, 'a number from 1 to 65535', port);
    }
  }
}
