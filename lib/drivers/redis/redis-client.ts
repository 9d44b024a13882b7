type Argument = string | number | Buffer;

export interface RedisAddress {
  readonly host: string;
  readonly port: number;
}

/**
 * The part of an ioredis client that Hoard uses. It is spelled out because the types of ioredis 5
 * and 6 do not accept each other, and so that nobody needs ioredis's types to compile.
 */
export interface RedisClient {
  readonly status: string;
  readonly options: {
    readonly host?: string;
    readonly port?: number;
    readonly db?: number;
    readonly keyPrefix?: string;
    readonly sentinels?: unknown;
    readonly role?: string;
  };
  readonly stream?: { cork(): void; uncork(): void; unref(): unknown; destroy(): unknown };
  duplicate(options: object): RedisClient;
  connect(): Promise<unknown>;
  quit(): Promise<unknown>;
  disconnect(reconnect?: boolean): void;
  on(event: 'message', listener: (channel: string, message: string) => void): unknown;
  on(event: string, listener: (error: Error) => void): unknown;
  off(event: string, listener: (error: Error) => void): unknown;
  subscribe(...channels: string[]): Promise<unknown>;
  mgetBuffer(keys: string[]): Promise<(Buffer | null)[]>;
  unlink(keys: string[]): Promise<number>;
  eval(script: string, keyCount: number, ...args: Argument[]): Promise<unknown>;
  evalsha(sha: string, keyCount: number, ...args: Argument[]): Promise<unknown>;
  scan(
    cursor: string,
    match: 'MATCH',
    pattern: string,
    count: 'COUNT',
    size: number,
  ): Promise<[string, string[]]>;
  info(section: string): Promise<string>;
  dbsize(): Promise<number>;
  role(): Promise<unknown[]>;
  asking(): Promise<unknown>;
  cluster(subcommand: 'SLOTS'): Promise<unknown>;
}

/** The part of an ioredis `Cluster` that Hoard uses. */
export interface RedisClusterClient {
  readonly status: string;
  readonly options: { readonly keyPrefix?: string; readonly natMap?: unknown };
  connect(): Promise<unknown>;
  disconnect(): void;
  nodes(): RedisClient[];
}

export function isCluster(client: RedisClient | RedisClusterClient): client is RedisClusterClient {
  return 'nodes' in client;
}
