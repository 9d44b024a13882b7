import type { Sender } from './redis-link.js';

/** Where commands go: to one master, or to those of a cluster. */
export interface RedisServers {
  /** What ioredis puts before each key. */
  readonly keyPrefix: string;
  readonly database: number;
  /** True if one command can name any keys. */
  readonly takesManyKeys: boolean;
  /** The address of the key's master as far as it is known, where there are several. */
  addressOf?(key: string): string;
  serverOf(key: string): Sender;
  /**
   * Calls `send` for each group of items that can share a command, and puts the answers in the
   * order of the items. Items with the same key share a group.
   */
  spread<Item, Answer>(
    items: readonly Item[],
    keyOf: (item: Item) => string,
    send: (server: Sender, group: readonly Item[]) => Promise<Answer[]>,
  ): Promise<Answer[]>;
  read(keys: readonly string[]): Promise<(Buffer | null)[]>;
  masters(): Promise<Sender[]>;
  client(): Promise<unknown>;
  close(): Promise<void>;
}
