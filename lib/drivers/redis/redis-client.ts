type Argument = string | number | Buffer;

/**
 * The part of an ioredis client that Hoard uses. It is spelled out because the types of ioredis 5
 * and 6 do not accept each other, and so that nobody needs ioredis's types to compile.
 */
export interface RedisClient {
  readonly status: string;
  readonly options: { readonly keyPrefix?: string };
  connect(): Promise<unknown>;
  quit(): Promise<unknown>;
  disconnect(): void;
  on(event: string, listener: (error: Error) => void): unknown;
  off(event: string, listener: (error: Error) => void): unknown;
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
}
