import { describe } from '../checks/describe.js';
import type { Key } from '../checks/keys.js';
import { ConfigurationError } from '../errors.js';
import { type LoadContext, type Loader, NOT_FOUND } from './load.js';

export type BatchLoader<K, V = unknown> = (
  keys: K[],
  context: LoadContext,
) => ReadonlyMap<Key, V> | PromiseLike<ReadonlyMap<Key, V>>;

export interface Member {
  readonly loader: Loader;
  readonly onWait: (waiting: boolean) => void;
  readonly leave: () => void;
}

interface Wanted<K> {
  readonly key: K;
  readonly context: LoadContext;
  readonly resolve: (value: unknown) => void;
  readonly reject: (error: unknown) => void;
}

/**
 * Joins the loads of separate keys into calls of one batch loader. It calls as soon as every key
 * is done, wants loading, or waits for someone else: so the keys that it holds never wait for
 * those that it does not, and two overlapping batches cannot block each other.
 */
export class Gathering<K> {
  private wanted: Wanted<K>[] = [];
  private undecided = 0;

  constructor(private readonly loader: BatchLoader<K>) {}

  /** Adds a key, which holds up the batch while it finds out whether it needs loading. */
  join(key: K): Member {
    let idle = true;
    let left = false;
    const setIdle = (now: boolean): void => {
      if (now !== idle) this.undecided += now ? -1 : 1;
      idle = now;
      if (this.undecided === 0 && this.wanted.length > 0) void this.load(this.wanted.splice(0));
    };
    const loader: Loader = (context) =>
      new Promise((resolve, reject) => {
        this.wanted.push({ key, context, resolve, reject });
        setIdle(true);
      });
    setIdle(false);
    const leave = (): void => {
      left = true;
      setIdle(true);
    };
    // A key that was given its old value may still end a wait, but will not leave again.
    return { loader, onWait: (waiting) => setIdle(waiting || left), leave };
  }

  private async load(batch: readonly Wanted<K>[]): Promise<void> {
    try {
      const keys = batch.map(({ key }) => key);
      const values = byKeyText(await this.loader(keys, sharedContext(batch)));
      for (const { key, resolve } of batch) {
        resolve(values.has(String(key)) ? values.get(String(key)) : NOT_FOUND);
      }
    } catch (error) {
      for (const { reject } of batch) reject(error);
    }
  }
}

/** A database may answer `'42'` for `42`, and they are one key. */
function byKeyText(result: ReadonlyMap<unknown, unknown>): Map<string, unknown> {
  if (typeof result?.get !== 'function' || !(Symbol.iterator in result)) {
    throw new ConfigurationError(
      `The loader of rememberMany must return a Map from key to value, not ${describe(result)}.`,
    );
  }
  return new Map(Array.from(result, ([key, value]) => [String(key), value]));
}

function sharedContext(batch: readonly Wanted<unknown>[]): LoadContext {
  return {
    // The first key's timeout is the first to pass, and fails the whole call.
    get signal() {
      return batch[0].context.signal;
    },
    setTtl: (ttl) => batch.forEach(({ context }) => context.setTtl(ttl)),
    addTags: (tags) => batch.forEach(({ context }) => context.addTags(tags)),
    skip: () => batch.forEach(({ context }) => context.skip()),
  };
}
