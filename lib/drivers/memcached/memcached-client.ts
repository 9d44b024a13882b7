import type { Socket } from 'node:net';

/** An instance of the `memcached` package's class. */
export interface MemcachedClient {
  getMulti(keys: string[], callback: (error: unknown, found: unknown) => void): void;
  end(): void;
}

export type Callback<Result> = (error: unknown, result: Result) => void;

/** The options of the package that bear on Hoard's own calls. */
export interface ClientSettings {
  algorithm: unknown;
  compatibility: string;
  debug: boolean;
  idle: number;
  maxValue: number;
  namespace: string;
  timeout: number;
}

/** What Hoard uses of the package. Some of it is internal, which is why the version is pinned. */
export interface PackageClient extends MemcachedClient, ClientSettings {
  readonly constructor: ClientClass;
  readonly servers: string[];
  readonly HashRing: {
    readonly servers: { string: string; weight: number }[];
    get(key: string): string;
  };
  readonly connections: Record<string, { free(keep: number, hard: boolean): void }>;
  connectionIssue(message: unknown, socket?: Partial<Socket>): void;
  rawDataReceived(socket: Socket): void;
  command<Result>(
    compile: () => { type: string; command: string; multi: boolean; callback: Callback<Result> },
  ): void;
  set(key: string, text: string, lifetime: number, callback: Callback<boolean>): void;
  add(key: string, text: string, lifetime: number, callback: Callback<boolean>): void;
  cas(key: string, text: string, cas: string, lifetime: number, callback: Callback<boolean>): void;
  del(key: string, callback: Callback<boolean>): void;
  stats(callback: Callback<Record<string, number | undefined>[]>): void;
}

export type ClientClass = new (weights: Record<string, number>, options: object) => PackageClient;
