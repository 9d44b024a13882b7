import type { RedisAddress, RedisClient } from '../redis-client.js';

/** How to reach the nodes of a cluster. */
export interface ClusterAccess {
  readonly keyPrefix: string;
  /** ioredis's option: an object or a function, from an announced `host:port` to the real one. */
  readonly natMap: unknown;
  /** Nodes that can be asked for the others. */
  seeds(): Promise<readonly RedisAddress[]>;
  /** A new connection, which the caller closes. */
  connect(address: RedisAddress): RedisClient;
  /** An ioredis `Cluster`, for the app's own commands. */
  client(): unknown;
  close(): void;
}

export function nameOf({ host, port }: RedisAddress): string {
  return `${host}:${port}`;
}

/** A node that announces no host means the one at which `teller` was reached. */
export function reachable(
  { natMap }: ClusterAccess,
  announced: RedisAddress,
  teller: RedisAddress,
): RedisAddress {
  const address = { host: announced.host || teller.host, port: Number(announced.port) };
  const mapped: unknown =
    typeof natMap === 'function' ? natMap(nameOf(address)) : Object(natMap)[nameOf(address)];
  return (mapped as RedisAddress | null | undefined) ?? address;
}
