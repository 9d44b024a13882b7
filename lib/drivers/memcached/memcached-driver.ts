import { messageOf } from '../../core/checks/describe.js';
import { checkOptionNames, invalidOption } from '../../core/checks/options.js';
import type { DriverRecipe } from '../../core/driver.js';
import { ConfigurationError } from '../../core/errors.js';
import { loadClient } from '../common/load-client.js';
import type { ClientClass, MemcachedClient, PackageClient } from './memcached-client.js';
import { maxRecordSize } from './memcached-items.js';
import { checkClientOptions, optionsOf } from './memcached-options.js';
import { type MemcachedServers, parseServers } from './memcached-servers.js';
import { MemcachedStore } from './memcached-store.js';

export interface MemcachedDriverOptions {
  /** `'host:port'`, a list of those, or an object with their weights. By default, localhost. */
  servers?: MemcachedServers;
  /** Passed to the `memcached` package. */
  options?: object;
  /** A client of your own. Hoard takes its servers and options, and leaves its sockets alone. */
  client?: MemcachedClient;
}

/** With the package's own, the first error from a dead server takes over a minute. */
const DEFAULT_OPTIONS = { timeout: 1000, idle: 60_000, retries: 2, minTimeout: 10, maxTimeout: 50 };

/** Keeps entries on one or several Memcached servers, through the `memcached` package. */
export function memcachedDriver(urlOrOptions: string | MemcachedDriverOptions = {}): DriverRecipe {
  const settings = typeof urlOrOptions === 'string' ? { servers: urlOrOptions } : urlOrOptions;
  checkOptionNames(settings, ['servers', 'options', 'client'], 'memcachedDriver');
  const client = settings.client as PackageClient | undefined;
  if (client !== undefined && typeof client?.HashRing?.get !== 'function') {
    throw invalidOption('client', 'a client from the memcached package', client);
  }
  if (client && (settings.servers !== undefined || settings.options !== undefined)) {
    throw new ConfigurationError(
      'memcachedDriver takes either "client", or "servers" and "options".',
    );
  }
  const { servers = client ? weightsOf(client) : 'localhost' } = settings;
  const { options = client ? optionsOf(client) : {} } = settings;
  const weights = parseServers(servers);
  checkClientOptions(options);
  return {
    name: 'memcached',
    maxRecordSize: maxRecordSize(options.maxValue),
    async open(context) {
      const Memcached = client?.constructor ?? (await loadPackage());
      return new MemcachedStore(createClient(Memcached, weights, options), client, context);
    },
  };
}

async function loadPackage(): Promise<ClientClass> {
  const loaded = await loadClient('memcached@2.2.2', () => import('memcached'));
  return loaded.default as ClientClass;
}

function createClient(
  Memcached: ClientClass,
  weights: Record<string, number>,
  options: object,
): PackageClient {
  const given = Object.entries(options).filter(([, value]) => value !== undefined);
  try {
    const client = new Memcached(weights, { ...DEFAULT_OPTIONS, ...Object.fromEntries(given) });
    // The package's own would set timers that keep the process alive, and later spawn `ping`.
    client.connectionIssue = (_, socket) => socket?.destroy?.();
    return client;
  } catch (error) {
    throw new ConfigurationError(`The memcached package refused its options: ${messageOf(error)}`);
  }
}

function weightsOf({ servers, HashRing }: PackageClient): Record<string, number> {
  const weights = new Map(HashRing.servers.map(({ string, weight }) => [string, weight]));
  return Object.fromEntries(servers.map((address) => [address, weights.get(address) ?? 1]));
}
