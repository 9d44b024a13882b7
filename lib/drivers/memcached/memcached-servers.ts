import type { NetConnectOpts } from 'node:net';
import { isRecord, quote } from '../../core/checks/describe.js';
import { checkCount, invalidOption } from '../../core/checks/options.js';
import { ConfigurationError } from '../../core/errors.js';

/** A URL, one address or several with commas, a list of addresses, or their weights. */
export type MemcachedServers = string | readonly string[] | Readonly<Record<string, number>>;

const DEFAULT_PORT = 11211;
const SCHEME = /^memcached:\/\//i;
const ADDRESS = /^(?<host>[\w.-]{1,253}|\[[\da-f:.]{2,45}\])(?::(?<port>\d{1,5}))?$/i;

/** Weights by address, in one spelling and one order, so that every process maps keys alike. */
export function parseServers(servers: MemcachedServers): Record<string, number> {
  const weights = new Map<string, number>();
  for (const [given, weight] of weighted(servers)) {
    const address = normalAddress(given);
    checkCount(`servers[${address}]`, weight ?? null);
    if (weights.has(address)) {
      throw new ConfigurationError(`The Memcached server ${quote(address)} is listed twice.`);
    }
    weights.set(address, weight);
  }
  if (weights.size === 0) throw new ConfigurationError('Option "servers" names no server.');
  return Object.fromEntries([...weights].sort(([a], [b]) => (a < b ? -1 : 1)));
}

export function endpointOf(address: string): NetConnectOpts {
  if (address.startsWith('/')) return { path: address };
  const colon = address.lastIndexOf(':');
  const host = address.slice(0, colon).replace(/[[\]]/g, '');
  return { host, port: Number(address.slice(colon + 1)), noDelay: true };
}

function weighted(servers: MemcachedServers): [address: unknown, weight: number][] {
  if (typeof servers === 'string') {
    refuseCredentials(servers);
    const list = SCHEME.test(servers) ? servers.replace(SCHEME, '').replace(/\/$/, '') : servers;
    return list.split(',').map((address) => [address.trim(), 1]);
  }
  if (Array.isArray(servers)) return servers.map((address) => [address, 1]);
  if (isRecord(servers)) return Object.entries(servers);
  throw invalidOption('servers', 'an address, a list of addresses, or their weights', servers);
}

function normalAddress(given: unknown): string {
  if (typeof given !== 'string') throw invalidOption('servers', 'made of addresses', given);
  if (given.startsWith('/')) return given;
  refuseCredentials(given);
  const { host, port = DEFAULT_PORT } = ADDRESS.exec(given)?.groups ?? {};
  if (!host || Number(port) < 1 || Number(port) > 65_535) {
    throw new ConfigurationError(
      `${quote(given.replace(/\?.*/s, '?…'))} is not the address of a Memcached server. Write ` +
        '"host:port", or "memcached://host:port,host:port" with no path and no query.',
    );
  }
  return `${host.toLowerCase()}:${Number(port)}`;
}

function refuseCredentials(text: string): void {
  if (text.startsWith('/') || !text.includes('@')) return;
  throw new ConfigurationError(
    'The memcached package cannot log in. Take the user and password out of the address.',
  );
}
